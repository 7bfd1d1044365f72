// A particle filter's likelihood as a noisy function of a fit's coordinates.

import { USUAL_MCSE } from '../../inference/importance/options.ts';
import type { Query } from '../../inference/inference.ts';
import { rowCostOf } from '../../inference/particle/filters.ts';
import { logLikelihoods, pilotOf } from '../../inference/particle/likelihood.ts';
import { chosenSize, clamped } from '../../inference/particle/sizes.ts';
import { fromRows } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { logMeanExp, range, tabulate } from '../../math/vector.ts';
import { observedRows } from '../../model/horizon.ts';
import { isUnbounded } from '../coefficients.ts';
import type { Coordinates } from '../coordinates.ts';
import { firstPairs, type Noisy } from './surface.ts';

/** The log of an unbiased estimate is too low by half its variance, which differs from point to point. So that is small. */
const VARIANCE = { usual: 0.25, most: 1 };

/** The seconds of one core: that are cheap, that a round takes before its filters shrink, and that a last one may take. */
const SECONDS = { cheap: 1.5, round: 10, most: 120 };

/** Filters that prove too noisy are doubled, so many times at most. */
const MOST_GROWTHS = 2;

/** A coordinate that is a logarithm or the like is far from quadratic beyond this. */
const REACH = 1;

/** Parts the design's stream from those of the filters. */
const PURPOSE = 2 ** 30;

/** Whether a coordinate is its parameter, shifted and scaled. */
export function isLinear({ axes, structure }: Coordinates, j: number): boolean {
  const { parameter, constraint } = axes[j];
  return constraint.names.length === 1 && isUnbounded(structure.parameters[parameter].range);
}

export class Search implements Noisy {
  readonly reach: Float64Array;
  readonly stream: Stream;
  readonly loss: Noisy['loss'];
  pairs = { cheap: 0, most: 0 };
  private filters = 0;
  private growths = 0;

  constructor(
    readonly query: Omit<Query, 'theta'>,
    readonly coordinates: Coordinates,
    public particles: number,
  ) {
    const { mcse } = query.options;
    this.reach = tabulate(coordinates.size, (j) => (isLinear(coordinates, j) ? 1e4 : REACH));
    this.stream = new Stream(query.context.seed, 0, PURPOSE);
    this.loss = { usual: mcse ?? USUAL_MCSE, close: mcse ?? USUAL_MCSE / 10 };
  }

  /** Filters are noisier away from the peak, where the pilot ran. */
  adapt(variance: number): void {
    if (variance < VARIANCE.most || this.growths === MOST_GROWTHS || this.query.options.particles !== undefined) return;
    this.growths++;
    this.particles = chosenSize(this.query.model, 2 * this.particles);
    this.pairs = { cheap: this.pairs.cheap / 2, most: this.pairs.most / 2 };
  }

  progress(round: number, most: number): void {
    this.query.context.progress('refining the maximum', round, most);
  }

  /** Sizes the filters and the rounds by a pilot run at this point. */
  async tune(u: Float64Array): Promise<void> {
    const { model, options } = this.query;
    const theta = this.coordinates.natural(u);
    const first = firstPairs(u.length);
    const seconds = 2 * observedRows(model) * rowCostOf({ model, theta });
    const pilot = await pilotOf({ ...this.query, theta }, 2, SECONDS.round / (8 * seconds));
    const sizeFor = (variance: number): number => (pilot.particles * pilot.variance) / variance;
    const affordable = clamped(SECONDS.round / (first * seconds), sizeFor(VARIANCE.most), sizeFor(VARIANCE.usual));
    this.particles = options.particles === undefined ? chosenSize(model, Math.max(affordable, 64)) : pilot.particles;
    const within = (budget: number): number => Math.max(Math.floor(budget / (this.particles * seconds)), first);
    const given = options.draws && Math.max(Math.floor(options.draws / (2 * this.particles)), first);
    this.pairs = given
      ? { cheap: given, most: given }
      : { cheap: within(SECONDS.cheap), most: options.mcse === undefined ? within(SECONDS.most) : 1e5 };
  }

  async values(points: readonly Float64Array[]): Promise<Float64Array> {
    const { query, coordinates, particles, filters: first } = this;
    const thetas = points.map((u) => coordinates.natural(u));
    this.filters += points.length;
    const filters = { model: query.model, theta: fromRows(thetas), first, particles, use: 'search' } as const;
    const logs = await logLikelihoods(filters, query.context);
    return logs.map((value, k) => (coordinates.isOutside(thetas[k]) ? -Infinity : value));
  }

  /** The log-likelihood at each point, from so many filters. */
  async means(points: readonly Float64Array[], filters: number): Promise<number[]> {
    const logs = await this.values(points.flatMap((u) => range(filters).map(() => u)));
    return points.map((_, k) => logMeanExp([...logs.subarray(k * filters, (k + 1) * filters)]));
  }
}
