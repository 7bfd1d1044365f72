// A model that is ready to be refitted to the replicates of any data set of its shape.

import { type Recipe, rebuilder } from '../../../kernels/refit/rebuild.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import type { Journal } from '../../estimate/refit/checkpoint.ts';
import { SeriesLikelihood } from '../../estimate/refit/likelihood.ts';
import { type Resampling, recipeOf } from '../../estimate/refit/recipe.ts';
import type { Refits } from '../../estimate/refit/refits.ts';
import { Refitter } from '../../estimate/refit/refitter.ts';
import { pointOf } from '../../estimate/refit/start.ts';
import { centred, restored } from '../../inference/kalman/compiled/centre.ts';
import type { Dense } from '../../math/dense.ts';
import { bind } from '../../model/bind.ts';
import type { Model } from '../../model/structure.ts';
import type { System } from '../../model/system.ts';
import type { Context } from '../../runtime/context.ts';

/** A set of replicates, and where its refits are kept. */
export interface Round {
  readonly resampling: Resampling;
  readonly count: number;
  /** What progress calls it. */
  readonly stage: string;
  /** Rounds with different purposes draw different numbers. */
  readonly purpose?: number;
  readonly checks?: number;
  readonly journal?: Journal;
}

/** A model that is ready to be refitted to replicates, whatever its kind. */
export interface Refitted {
  readonly model: Model;
  readonly coordinates: Coordinates;
  /** Refits the replicates of y, whose estimate is θ. */
  bootstrap(y: Dense, theta: Float64Array, round: Round): Promise<Refits>;
  /** Refits, from `start`, the replicates of another model's data under its θ. */
  refitUnder(origin: Model, theta: Float64Array, start: Float64Array, round: Round): Promise<Refits>;
  /** The series of each of those replicates. */
  seriesUnder(origin: Model, theta: Float64Array, round: Round): (i: number) => Dense;
}

export class Resampler implements Refitted {
  readonly refitter: Refitter;
  readonly likelihood: SeriesLikelihood;

  /** Refits are accurate for parameters of about the size of θ. */
  constructor(
    readonly model: Model,
    readonly coordinates: Coordinates,
    theta: Float64Array,
    private readonly context: Context,
  ) {
    this.likelihood = new SeriesLikelihood(model, coordinates, theta);
    this.refitter = new Refitter(this.likelihood, context);
  }

  /** The recipe for a round's replicates of y under a system, which may be another model's. */
  recipe(system: System, y: Dense, { resampling, purpose }: Round): Recipe {
    return recipeOf(system, y, this.likelihood.centre, resampling, purpose);
  }

  /** Refits a recipe's series. Each starts at θ, with the curvature of the centred series `typical`. */
  refit(recipe: Recipe, theta: Float64Array, typical: Float64Array, round: Round): Promise<Refits> {
    const starts = this.refitter.start(pointOf(this.coordinates, theta), typical);
    return this.refitter.run({ ...round, source: { recipe }, starts }, round.journal);
  }

  refitUnder(origin: Model, theta: Float64Array, start: Float64Array, round: Round): Promise<Refits> {
    const recipe = this.recipe(bind(origin, theta), origin.y, round);
    return this.refit(recipe, start, rebuilder(recipe, this.context.seed)(0), round);
  }

  seriesUnder(origin: Model, theta: Float64Array, round: Round): (i: number) => Dense {
    const series = rebuilder(this.recipe(bind(origin, theta), origin.y, round), this.context.seed);
    return (i) => restored(this.likelihood.centre, series(i));
  }

  bootstrap(y: Dense, theta: Float64Array, round: Round): Promise<Refits> {
    return this.refit(this.recipe(bind(this.model, theta), y, round), theta, centred(this.likelihood.centre, y), round);
  }
}
