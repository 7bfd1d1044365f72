// `kalmont/yields`: affine models of the yield curve.

export { type YieldsOptions, type YieldsResult, yields } from './affine.ts';
export { type VasicekModelOptions, vasicekModel } from './model.ts';
