// Models made of models: the sum of their signals, or their series side by side.

import { variablesOf } from '../compiler/graph.ts';
import type { Future } from '../data/frame.ts';
import { InputError } from '../errors.ts';
import { dense } from '../math/dense.ts';
import { type Block, column, renamed, stackOf, sumOf, withComponent } from './block.ts';
import { isGaussian, type Model, modelOf } from './structure.ts';

const areSame = <Value>(a: ArrayLike<Value>, b: ArrayLike<Value>): boolean =>
  a.length === b.length && Array.prototype.every.call(a, (value, i) => Object.is(value, b[i]));

const seasonsIn = (models: readonly Model[]): number[] => models.flatMap(({ seasons = [] }) => seasons);

/** The models on the same times. A weekly seasonal in one of them makes gaps of the holidays in all. */
function aligned(given: readonly Model[]): readonly Model[] {
  if (given.length === 0 || !given.every((one) => one?.structure)) {
    throw new InputError('Give one or more models, each as an argument. Make them with model(formula, data).');
  }
  const agree = given.every(({ time }) => areSame(time, given[0].time));
  const models = agree ? given : given.map((one) => one.rebuild({ steps: 0 }, seasonsIn(given)));
  const [first] = models;
  const columns = new Map<string, Float64Array>();
  for (const { title, time, structure } of models) {
    if (!areSame(time, first.time)) {
      throw new InputError(`"${title}" and "${first.title}" cover different times. Give them the same rows.`);
    }
    for (const [name, values] of structure.columns) {
      if (!areSame(values, columns.get(name) ?? values)) {
        throw new InputError(`The models have different columns named "${name.slice(column('').length)}". Rename one.`);
      }
      columns.set(name, values);
    }
  }
  return models;
}

/** The model that `combine` made of `models`, with their notes and seasons. */
function combined(
  title: string,
  part: Block,
  sample: Model,
  models: readonly Model[],
  combine: typeof addModels,
): Model {
  const own = seasonsIn(models);
  const rebuild = (future: Future, seasons: readonly number[] = own): Model =>
    combine(...models.map((one) => one.rebuild(future, seasons)));
  const notes = [...new Set(models.flatMap((one) => one.notes))];
  const written = models.flatMap((one) => one.written);
  return { ...modelOf(title, part, { ...sample, notes, written }, rebuild), seasons: own };
}

function withoutComponent(part: Block, name: string): Block {
  const gone = part.components.indexOf(name);
  if (gone < 0) return part;
  const kept = (entries: Block['W']): Block['W'] =>
    entries.filter(({ row }) => row !== gone).map((e) => ({ ...e, row: e.row - Number(e.row > gone) }));
  return { ...part, components: part.components.toSpliced(gone, 1), W: kept(part.W), w: kept(part.w) };
}

/** Every formula brings a noise of the same name. A sum needs it once. */
function withoutNoiseOf(earlier: readonly Block[], part: Block): Block {
  const inNoise = ({ H }: Block): string[] => variablesOf(H.map(({ value }) => value));
  const own = inNoise(part);
  const taken = earlier.flatMap(inNoise);
  if (own.length === 0 || !own.every((name) => name.startsWith('noise.') && taken.includes(name))) return part;
  return {
    ...part,
    H: [],
    parameters: part.parameters.filter(({ name }) => !own.includes(name)),
    constraints: part.constraints.filter(({ names }) => !names.some((name) => own.includes(name))),
  };
}

/** The model whose signal and noise are the sums of those of Gaussian models of the same series. */
export function addModels(...given: Model[]): Model {
  const models = aligned(given);
  const [first] = models;
  for (const one of models) {
    if (!isGaussian(one)) throw new InputError(`"${one.title}" is not Gaussian. Add its terms in one formula instead.`);
    if (areSame(one.y.data, first.y.data)) continue;
    throw new InputError(`"${one.title}" and "${first.title}" explain different series. Use stackModels for those.`);
  }
  const totals = first.series.length > 1 ? first.series.map((name) => `signal[${name}]`) : ['signal'];
  const parts = models.map(({ structure }) => totals.reduce(withoutComponent, structure));
  const sum = sumOf(parts.map((part, k) => withoutNoiseOf(parts.slice(0, k), part)));
  const title = models.map((one) => one.title).join(' plus ');
  const part = totals.reduce(withComponent, sum);
  return combined(title, part, first, models, addModels);
}

/** The model of independent series side by side. The names in a model of one series gain that series in brackets. */
export function stackModels(...given: Model[]): Model {
  const models = aligned(given);
  if (models.some(({ structure }) => structure.dynamics))
    throw new InputError('Dynamics in statements do not stack. Write one model file, with all the series.');
  if (new Set(models.map(isGaussian)).size > 1) {
    throw new InputError('Gaussian models do not stack with others. Write one formula, with a family for each series.');
  }
  const parts = models.map(({ structure, series }) =>
    series.length > 1 ? structure : renamed(structure, (name) => `${name}[${series[0]}]`),
  );
  const sources = models.flatMap(({ series, y }) => series.map((name, i) => ({ name, y, i })));
  const y = dense(models[0].y.rows, sources.length, (t, j) => sources[j].y.data[t * sources[j].y.cols + sources[j].i]);
  const sample = { ...models[0], series: sources.map(({ name }) => name), y };
  return combined(models.map(({ title }) => title).join(' beside '), stackOf(parts), sample, models, stackModels);
}
