// The public surface of `kalmont/yields`.

export { type AffineOptions, type AffineResult, affineYields } from './affine.ts';
export { type VasicekOptions, vasicek } from './model.ts';
