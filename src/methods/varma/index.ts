// `kalmont/varma`: what the coefficients of a VARMA process imply.

export { type VarmaOptions, type VarmaResult, varma } from './forecast.ts';
export type { VarmaCoefficients } from './process.ts';
export { type VarmaProperties, varmaProperties } from './properties.ts';
export { fromRoots, type Root, roots } from './roots.ts';
