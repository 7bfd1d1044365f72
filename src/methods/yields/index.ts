// The public surface of `kalmont/yields`.

export { type YieldsOptions, type YieldsResult, yields } from './affine.ts';
export { type VasicekOptions, vasicek } from './model.ts';
