// A model: a checked block, and the data that it explains.

import { distributions } from '../compiler/distributions/vocabulary.ts';
import { nodesOf, variable } from '../compiler/graph.ts';
import { CPU_OPERATORS } from '../compiler/operators.ts';
import type { Label } from '../data/calendar.ts';
import type { Frame, Future } from '../data/frame.ts';
import { InputError, quoted } from '../errors.ts';
import type { Dense } from '../math/dense.ts';
import { type Block, checkStateCount, entry } from './block.ts';
import { OBSERVED } from './density.ts';
import type { Definition } from './file/schema.ts';
import type { FamilyOptions } from './formula.ts';
import { checkParameterCount, type Params } from './parameters.ts';
import type { Sample, Written } from './sample.ts';
import type { SavedDraws } from './saved.ts';

export interface Source extends FamilyOptions {
  readonly model: string | Definition;
  readonly rows?: string;
}

export interface Model {
  /** The formula, or a short title. */
  readonly title: string;
  /** Compiled code is cached against this object, so `{ ...model, y }` is a cheap model of other data. */
  readonly structure: Block;
  readonly series: readonly string[];
  readonly time: readonly Label[];
  /** One row for each time and one column for each series, with NaN in the gaps. */
  readonly y: Dense;
  /** What the user should know about how the data was read. */
  readonly notes: readonly string[];
  /** One for each formula or model file that it was made of. */
  readonly written: readonly Written[];
  /** What `model` was given, which a saved fit keeps. */
  readonly source?: Source;
  /** The rows that `model` read, whose last ones a saved state keeps. */
  readonly frame?: Frame;
  /** The estimates of the saved fit that it was loaded from. Verbs use them unless they are given others. */
  readonly params?: Params;
  /** Those of them that the saved fit held. A refit holds them too. */
  readonly fixed?: readonly string[];
  /** The number of observations that they were fitted to. */
  readonly fittedTo?: number;
  /** The draws of the saved posterior that it was loaded from. Verbs that can average over them do. */
  readonly posterior?: SavedDraws;
  /** The periods of its seasonals, which its times keep step with. */
  readonly seasons?: readonly number[];
  /** A time, as an error should name it. */
  place(t: number): string;
  /** The same model with rows for the future, or on the times of other seasonals. Call it through `extended`. */
  rebuild(future: Future, seasons?: readonly number[]): Model;
}

export type InferenceKind = 'kalman' | 'importance' | 'particle';

/** The one place that says which algorithms serve a model. Inference, fitting and refitting each have a table of them. */
export const inferenceKind = ({ structure }: Model): InferenceKind =>
  structure.dynamics ? 'particle' : structure.densities.length > 0 ? 'importance' : 'kalman';

export const isGaussian = (model: Model): boolean => inferenceKind(model) === 'kalman';

/** Whether the model gives series i probabilities of whole numbers, and not a density. */
export function isCounted({ structure: { densities, dynamics } }: Model, i: number): boolean {
  if (!dynamics) return densities[i]?.support === 'count';
  return Boolean(distributions[dynamics.observe[i].law.name].support.whole);
}

/** Whether a censored law of the model needs an incomplete gamma or beta function, which no shader has. */
export function needsCpu({ structure: { densities, dynamics } }: Model): boolean {
  const laws = dynamics?.observe.map(({ law }) => law) ?? densities.flatMap(({ stated }) => stated ?? []);
  const logDensities = laws.map(({ name, args }) => distributions[name].logDensity(variable(OBSERVED), ...args));
  return nodesOf(logDensities).some(({ op }) => CPU_OPERATORS.some((own) => own === op));
}

/** Refuses a model that an exact method cannot take. */
export function checkGaussian(model: Model, what: string, instead = 'Choose the gaussian family'): void {
  if (!isGaussian(model))
    throw new InputError(`${what} needs a Gaussian model, which "${model.title}" is not. ${instead}.`);
}

export function observationsOf({ y }: Model): number {
  let count = 0;
  for (let i = 0; i < y.data.length; i++) if (!Number.isNaN(y.data[i])) count++;
  return count;
}

/** The model of the same observations, followed by gaps in the future. */
export function extended(model: Model, future: Future): Model {
  const longer = model.rebuild(future);
  longer.y.data.set(model.y.data);
  return longer;
}

function checkDistinct(kind: string, names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) {
      throw new InputError(`Two ${kind} are named "${name}". Remove one term, or give it another name with name=.`);
    }
    seen.add(name);
  }
}

/** The block with each state added to the one that it drives. */
function linked(part: Block): Block {
  const links = part.states.flatMap(({ name, drives }, col) => {
    if (drives === undefined) return [];
    const row = part.states.findIndex((state) => state.name === drives);
    if (row >= 0) return [entry(row, col, 1)];
    throw new InputError(
      `"${name}" is the slope of "${drives}", which the model lacks. Add level, name another with of=, or use trend(2).`,
    );
  });
  return { ...part, T: [...part.T, ...links], states: part.states.map((state) => ({ ...state, drives: undefined })) };
}

type Observed = Pick<Sample, 'series' | 'time' | 'y' | 'notes' | 'place'> & Partial<Pick<Sample, 'written'>>;

export function modelOf(title: string, part: Block, sample: Observed, rebuild: Model['rebuild']): Model {
  const { series, time, y, notes, place, written = [] } = sample;
  const named = (things: readonly { name: string }[]): string[] => things.map(({ name }) => name);
  checkStateCount(part.states.length);
  checkParameterCount(part.parameters.length);
  checkDistinct('series', series);
  checkDistinct('parameters', named(part.parameters));
  checkDistinct('components', part.components);
  checkDistinct('states', named(part.states));
  const explained = part.densities.length || part.signals;
  if (explained !== series.length) {
    throw new InputError(`The model explains ${explained} series, but is given ${quoted(series)}. Make them agree.`);
  }
  return { title, structure: linked(part), series, time, y, notes, place, written, rebuild };
}
