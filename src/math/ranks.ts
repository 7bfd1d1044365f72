// Order statistics without a full sort.

/** A stretch of at most so many values is sorted outright. */
const SHORT = 256;

/** Hoare's partition of the values `from` up to `to`: none before the place that it returns exceeds any from there on. */
function partition(values: Float64Array, from: number, to: number): number {
  const pivot = values[(from + to - 1) >> 1];
  for (let i = from, j = to - 1; ; i++, j--) {
    while (values[i] < pivot) i++;
    while (values[j] > pivot) j--;
    if (i >= j) return j + 1;
    const held = values[i];
    values[i] = values[j];
    values[j] = held;
  }
}

/** Values that are put in order only as far as they are asked for (Hoare, 1961). If any is NaN, so is every answer. */
export class Ranked {
  private readonly values: Float64Array;
  private readonly hasNaN: boolean;
  /** The places with no greater value before them, and the first places of the stretches between those that are sorted. */
  private readonly cuts: number[];
  private readonly sorted = new Set<number>();

  constructor(values: Float64Array) {
    this.values = values.slice();
    this.hasNaN = values.includes(Number.NaN);
    this.cuts = [0, values.length];
  }

  /** The value that has so many below it. */
  at(rank: number): number {
    const { values, cuts, sorted } = this;
    if (this.hasNaN || !(rank >= 0 && rank < values.length)) return Number.NaN;
    let next = cuts.findIndex((cut) => cut > rank);
    // An order that defeats the pivots ends in a sort, and not in quadratic time.
    for (let turns = 0; !sorted.has(cuts[next - 1]); turns++) {
      const [from, to] = cuts.slice(next - 1, next + 1);
      if (to - from <= SHORT || turns > 64) {
        values.subarray(from, to).sort();
        sorted.add(from);
      } else {
        cuts.splice(next, 0, partition(values, from, to));
        if (cuts[next] <= rank) next++;
      }
    }
    return values[rank];
  }

  /** The `count` least values, in no order. */
  least(count: number): Float64Array {
    this.at(count - 1);
    return this.values.subarray(0, count);
  }

  /** Interpolated between neighbours, as R does by default. */
  readonly quantile = (p: number): number => {
    const position = p * (this.values.length - 1);
    const below = this.at(Math.floor(position));
    return below + (position - Math.floor(position)) * (this.at(Math.ceil(position)) - below);
  };

  get length(): number {
    return this.values.length;
  }
}
