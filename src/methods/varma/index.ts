// The public surface of `kalmont/varma`.

export { type VarmaOptions, type VarmaResult, varma } from './forecast.ts';
export type { Coefficients } from './process.ts';
export { type VarmaProperties, varmaProperties } from './properties.ts';
export { fromRoots, type Root, roots } from './roots.ts';
