// The way into a model.

import { type Future, frameOf, type Table } from '../data/frame.ts';
import { tableFor } from '../data/table.ts';
import { InputError } from '../errors.ts';
import { readDefinition } from './file/read.ts';
import { checked, type Definition, definitionSchema } from './file/schema.ts';
import { type FamilyOptions, readFormula } from './formula.ts';
import { vectorOf } from './parameters.ts';
import { POSTERIOR_FORMAT, type SavedFit, type SavedPosterior, savedIn } from './saved.ts';
import { seasonsOf } from './seasons.ts';
import { type Model, modelOf } from './structure.ts';

export interface ModelOptions extends FamilyOptions {
  /** `A:B` uses the rows from A to B, counted from 1, before any transform. */
  readonly rows?: string;
}

/** A definition, with the family that the options give if it names none itself. */
function definitionOf(value: unknown, { family, trials }: FamilyOptions): Definition {
  // The schema's reader would drop such a key without a word.
  const hidden = Object.entries(value ?? {}).find(([, part]) => Object.hasOwn(Object(part), '__proto__'));
  if (hidden) throw new InputError(`${hidden[0]}.__proto__: That name is reserved. Choose another.`);
  const own = checked(definitionSchema, value, 'the model');
  if (family === undefined && trials === undefined) return own;
  if (own.family ?? own.observe ?? own.logDensity ?? own.trials) {
    throw new InputError('The model says how its series are observed. Leave out the options family and trials.');
  }
  return checked(definitionSchema, { ...own, family, trials }, 'the options');
}

function loaded(saved: SavedFit | SavedPosterior, data: Table, options: ModelOptions): Model {
  const { model: description, family, trials, params } = saved;
  if (options.family ?? options.trials) {
    throw new InputError('A saved fit says how its series are observed. Leave out the options family and trials.');
  }
  const given = typeof description === 'string' ? description : definitionOf(description, {});
  const plain = model(given, data, { ...options, family, trials });
  vectorOf(plain.structure, params);
  const fitted = { ...plain, params, fittedTo: Number(saved.observations) || undefined };
  if (saved.format !== POSTERIOR_FORMAT) return { ...fitted, fixed: saved.fixed };
  return { ...fitted, fixed: Object.keys(saved.fixed), posterior: saved };
}

/** The model that a formula, the object in a model file, or a saved fit describes of the columns in `data`. */
export function model(
  description: string | Definition | SavedFit | SavedPosterior,
  data: Table,
  options: ModelOptions = {},
): Model {
  const { rows, family, trials } = options;
  const saved = savedIn(description);
  if (saved) return loaded(saved, data, options);
  const given = typeof description === 'string' ? description : definitionOf(description, options);
  const table = tableFor(data, typeof given === 'string' ? given : given.series);
  const build = (future?: Future, seasons: readonly number[] = seasonsOf(given)): Model => {
    const frame = frameOf(table, rows, future, seasons);
    const rebuild: Model['rebuild'] = (later, others = seasons) => build(later, others);
    if (typeof given === 'string') {
      const { part, sample } = readFormula(given, frame, options);
      return {
        ...modelOf(given, part, sample, rebuild),
        seasons,
        frame,
        source: { model: given, family, trials, rows },
      };
    }
    const { part, sample } = readDefinition(given, frame);
    const title = given.title ?? `the model of ${sample.series.join(', ')}`;
    return { ...modelOf(title, part, sample, rebuild), seasons, frame, source: { model: given, rows } };
  };
  return build();
}
