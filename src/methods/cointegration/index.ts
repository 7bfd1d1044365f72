// `kalmont/cointegration`: error correction models, for series of one frequency or several.

export { type JohansenOptions, type JohansenResult, johansen } from './johansen.ts';
export { type VecmModelOptions, vecmModel } from './model.ts';
export { type VecmOptions, type VecmResult, vecm } from './vecm.ts';
