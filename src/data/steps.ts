// The steps between times that rise.

export const stepsOf = (x: readonly number[]): number[] => x.slice(1).map((value, t) => value - x[t]);

/** The lower median, which is always one of the values. */
export const usualOf = (x: readonly number[]): number | undefined => Float64Array.from(x).sort()[(x.length - 1) >> 1];

/** The first whole number from `low` up that has a property which all later ones share, or else `high`. By bisection. */
export function firstWith(low: number, high: number, holds: (x: number) => boolean): number {
  if (low >= high) return high;
  const middle = Math.floor((low + high) / 2);
  return holds(middle) ? firstWith(low, middle, holds) : firstWith(middle + 1, high, holds);
}
