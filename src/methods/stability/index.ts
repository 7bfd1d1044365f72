// The public surface of `kalmont/stability`.

export { type StabilityOptions, type StabilityResult, stability } from './recursive.ts';
