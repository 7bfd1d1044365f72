// The public surface of `kalmont/beveridge-nelson`.

export { type BeveridgeNelsonResult, beveridgeNelson } from './decompose.ts';
