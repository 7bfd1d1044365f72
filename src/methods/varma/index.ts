// The public surface of `kalmont/varma`.

export { type VarmaOptions, type VarmaResult, varmaForecast } from './forecast.ts';
export type { Coefficients } from './process.ts';
export { type Properties, varma } from './properties.ts';
export { fromRoots, type Root, roots } from './roots.ts';
