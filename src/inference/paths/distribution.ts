// The distribution of one number over any count of draws, in bounded memory and whatever its scale or its ties.
//
// The first draws are kept, and serve as the edges of a histogram for the rest. Up to that many, quantiles are exact.

import { tabulate } from '../../math/vector.ts';

export class Distribution {
  count = 0;
  mean = 0;
  /** Sums of the second, third and fourth powers about the mean, updated as by Pébay (2008). */
  private squares = 0;
  private cubes = 0;
  private fourths = 0;
  private least = Infinity;
  private most = -Infinity;
  private readonly first: number[] = [];
  /** The distinct first values, in order. Cell 2i + 1 counts the draws at edge i, and cell 2i those just below it. */
  private histogram?: { readonly edges: Float64Array; readonly cells: Float64Array };

  constructor(private readonly kept = 2 ** 14) {}

  add(value: number): void {
    const gap = value - this.mean;
    const n = ++this.count;
    const step = gap / n;
    const square = gap * step * (n - 1);
    this.mean += step;
    this.fourths += step * (step * (square * (n * n - 3 * n + 3) + 6 * this.squares) - 4 * this.cubes);
    this.cubes += step * (square * (n - 2) - 3 * this.squares);
    this.squares += square;
    this.least = Math.min(this.least, value);
    this.most = Math.max(this.most, value);
    if (this.histogram || this.count > this.kept) this.bin(value);
    else this.first.push(value);
  }

  get sd(): number {
    return Math.sqrt(this.squares / (this.count - 1));
  }

  /** The Monte Carlo error of the sd of independent draws. */
  get sdError(): number {
    const kurtosis = (this.count * (this.fourths / this.squares)) / this.squares;
    return this.sd && this.sd * Math.sqrt(Math.max(kurtosis - 1, 0) / (4 * this.count));
  }

  private counted(): NonNullable<Distribution['histogram']> {
    if (this.histogram) return this.histogram;
    const edges = Float64Array.from(new Set(this.first)).sort();
    this.histogram = { edges, cells: new Float64Array(2 * edges.length + 1) };
    for (const value of this.first.splice(0)) this.bin(value);
    return this.histogram;
  }

  private bin(value: number): void {
    const { edges, cells } = this.counted();
    let below = 0;
    for (let above = edges.length; below < above; ) {
      const middle = (below + above) >> 1;
      if (edges[middle] < value) below = middle + 1;
      else above = middle;
    }
    cells[2 * below + Number(edges[below] === value)]++;
  }

  /** The draw with `rank` others below it. Those between two edges count as evenly spread. */
  private ranked(rank: number): number {
    const { edges, cells } = this.counted();
    let cell = 0;
    let rest = rank;
    while (rest >= cells[cell] && cell < cells.length - 1) rest -= cells[cell++];
    if (cell % 2 === 1) return edges[cell >> 1];
    const low = edges[cell / 2 - 1] ?? this.least;
    const high = edges[cell / 2] ?? this.most;
    return low + ((high - low) * (rest + 0.5)) / cells[cell];
  }

  /** Interpolated between neighbours, as R does by default. */
  quantile(p: number): number {
    if (Number.isNaN(this.mean)) return Number.NaN;
    const position = p * (this.count - 1);
    const [below, above] = tabulate(2, (k) => this.ranked((k ? Math.ceil : Math.floor)(position)));
    return below + (position - Math.floor(position)) * (above - below);
  }
}
