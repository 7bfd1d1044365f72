// A Gaussian model's likelihood for any series of its shape: by its compiled filter if it is small, or else by the score.

import {
  compileFilter,
  type FilterFunction,
  type FilterProgram,
  NO_VALUE,
  secondsOf,
} from '../../../kernels/kalman/likelihood.ts';
import { MOST_COORDINATES } from '../../../kernels/refit/bfgs.ts';
import { type Centre, centred, centreOf, GAP, restored } from '../../inference/kalman/compiled/centre.ts';
import { filterProgram, type Subject } from '../../inference/kalman/compiled/filter.ts';
import { innovationsForm } from '../../inference/kalman/compiled/innovations.ts';
import { symbolicOf } from '../../inference/kalman/compiled/symbolic.ts';
import { score } from '../../inference/kalman/score.ts';
import type { Objective } from '../../math/optimise.ts';
import { LOG_2PI } from '../../math/special.ts';
import { bind } from '../../model/bind.ts';
import type { Model } from '../../model/structure.ts';
import type { System } from '../../model/system.ts';
import type { Coordinates } from '../coordinates.ts';
import { pointOf } from './start.ts';

/** What one thread can hold, and what a driver compiles in seconds. */
const THREAD = { states: 48, numbers: 1000, instructions: 16_000, times: 30_000 } as const;

/** JavaScript engines leave a longer function unoptimised. */
const OPTIMISED_INSTRUCTIONS = 2500;

export class SeriesLikelihood {
  readonly centre: Centre;
  /** The point at which the centre was taken, and the model's own series. */
  readonly point: Float64Array;
  readonly series: Float64Array;
  /** The number of first times that hold the diffuse start. A compiled filter needs the model's own gaps in them. */
  readonly head: number;
  readonly filter?: FilterProgram;
  /** Why there is no filter that a GPU can run. */
  readonly obstacle?: string;
  /** Whether the CPU runs the compiled filter too. */
  readonly small: boolean;
  /** In f64, with the outputs of a compiled filter. */
  readonly evaluate: FilterFunction;
  private offset = 0;

  /** `gaps` says whether a series may have any. A few refits are over sooner if it `compiles` no filter. */
  constructor(
    readonly model: Model,
    readonly coordinates: Coordinates,
    theta: Float64Array,
    gaps: Subject['gaps'] = model.y.data.some(Number.isNaN),
    compiles = true,
  ) {
    this.point = pointOf(coordinates, theta);
    const system = bind(model, coordinates.natural(this.point));
    const innovations = innovationsForm(system, model.y);
    this.centre = centreOf(system, model.y, innovations);
    this.series = centred(this.centre, model.y);
    this.head = innovations.findLastIndex(({ spent }) => spent.length > 0) + 1;
    const filter = compiles ? this.generate(system, gaps) : undefined;
    const compiled = filter && compileFilter(filter);
    const size = `${system.states.length} states and ${coordinates.size} parameters`;
    if (!compiled) this.obstacle = `With ${size}, the model is too large for one GPU thread`;
    else if (!this.calibrate(compiled)) this.obstacle = 'The model is too near to singular for a GPU';
    else if (model.y.rows > THREAD.times) this.obstacle = `${model.y.rows} times are too many for one GPU thread`;
    else this.filter = filter;
    this.small = this.filter?.phases.every(({ program }) => program.code.length <= OPTIMISED_INSTRUCTIONS) ?? false;
    this.evaluate = compiled && this.small ? compiled : this.general;
  }

  private generate(system: System, gaps: Subject['gaps']): FilterProgram | undefined {
    const { model, coordinates, centre } = this;
    const { structure } = model;
    if (structure.states.length + structure.signals > THREAD.states || coordinates.size > MOST_COORDINATES)
      return undefined;
    const subject = {
      symbolic: symbolicOf(structure, coordinates, this.point, centre),
      system,
      point: new Map(coordinates.variables.map((name, j) => [name, this.point[j]])),
      unit: centre.unit,
      y: model.y,
      gaps,
    };
    const filter = filterProgram(subject, THREAD.numbers);
    const instructions = filter?.phases.reduce((sum, { program }) => sum + program.code.length, 0) ?? Infinity;
    return instructions <= THREAD.instructions ? filter : undefined;
  }

  /** Finds the constant that a compiled filter leaves out, and says whether it then agrees with the score nearby. */
  private calibrate(compiled: FilterFunction): boolean {
    const gapAt = (u: Float64Array): number => {
      const exact = this.general(u, this.series);
      const found = compiled(u, this.series);
      return exact[0] === NO_VALUE ? Number.NaN : this.loglik(exact[0], exact[1]) - this.loglik(found[0], found[1]);
    };
    const [here, nearby] = [0, 1e-3].map((by) => gapAt(this.point.map((u, j) => u + by / (j + 1))));
    const agrees = Math.abs(here - nearby) < 1e-6;
    if (agrees) this.offset = here;
    return agrees;
  }

  /** The log-likelihood, from the first two outputs of `evaluate` or of the compiled filter. */
  loglik(value: number, count: number): number {
    return value + this.offset - count * ((LOG_2PI + 1) / 2 + Math.log(this.centre.unit));
  }

  /** `evaluate` for any gaps and any size. */
  readonly general: FilterFunction = (u, series) => {
    const { model, coordinates } = this;
    const y = restored(this.centre, series);
    const found = coordinates.objective((theta) => score({ ...model, y }, theta))(u.slice(0, coordinates.size));
    const count = series.reduce((sum, value) => sum + Number(value < GAP / 2), 0);
    if (!found || !Number.isFinite(found.gradient.reduce((sum, g) => sum + g, found.value)))
      return new Float64Array(coordinates.size + 2).with(0, NO_VALUE);
    return Float64Array.of(found.value - this.loglik(0, count), count, ...found.gradient);
  };

  /** The log-likelihood of one series, for the optimiser. */
  objective(series: Float64Array, evaluate = this.evaluate): Objective {
    return (u) => {
      const found = evaluate(u, series);
      return found[0] > NO_VALUE ? { value: this.loglik(found[0], found[1]), gradient: found.slice(2) } : undefined;
    };
  }

  /** The seconds that one evaluation takes on one core, roughly. */
  get cost(): number {
    const { y, structure } = this.model;
    const general = 5e-5 + y.rows * (y.cols + 1) * (2e-7 + 4e-9 * structure.states.length ** 2);
    return this.filter && this.small ? secondsOf(this.filter) : general;
  }
}
