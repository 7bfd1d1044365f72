// `kalmont/beveridge-nelson`: the Beveridge-Nelson trend and cycle.

export { type BeveridgeNelsonResult, beveridgeNelson } from './decompose.ts';
