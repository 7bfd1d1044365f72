// How the series of a model file are observed, when that is not through Gaussian noise.

import { type Law, plainOf } from '../../compiler/distributions/law.ts';
import { substitute, variable, variablesOf } from '../../compiler/graph.ts';
import { parseSyntax } from '../../compiler/syntax.ts';
import { InputError } from '../../errors.ts';
import { columnOf } from '../../math/dense.ts';
import { mean, present, range } from '../../math/vector.ts';
import { type Density, OBSERVED, signal } from '../density.ts';
import { checkSupport, densityOf, type Family, type FamilyName, families } from '../families.ts';
import { statedDensity } from '../observation.ts';
import { contains, type Parameter } from '../parameters.ts';
import type { Sample } from '../sample.ts';
import { type Guess, guessFrom } from '../terms/term.ts';
import { type Dimension, dimensionsIn, rescaled } from './dimensions.ts';
import { type Reader, within } from './reader.ts';
import type { Definition } from './schema.ts';
import { inside, type Start } from './starts.ts';
import { densityStatedBy, guessOfCounts, signalsFor } from './stated.ts';
import { observationsIn } from './statements.ts';

export interface Observed {
  /** Undefined in a model that is Gaussian throughout. */
  readonly density?: Density;
  /** Those of the family. A parameter that the file declares under the same name takes their place. */
  readonly parameters: readonly Parameter[];
  /** The rough size of each signal that the series depends on. */
  readonly guesses: ReadonlyMap<number, Guess>;
  /** Starts, in the units of the series, for the declared parameters of a written density. */
  readonly starts?: ReadonlyMap<string, Start>;
}

function pick<Value>(key: string, given: Value | (Value | null)[], i: number, count: number): Value | undefined {
  if (!Array.isArray(given)) return given;
  if (given.length === count) return given[i] ?? undefined;
  throw new InputError(`${key} has ${given.length} entries, but the model has ${count} series. Give one for each.`);
}

function byFamily(
  name: FamilyName,
  trialsText: string | undefined,
  sample: Sample,
  i: number,
  reader: Reader,
): Observed {
  const family: Family = families[name];
  const y = columnOf(sample.y, i);
  const counts = trialsText ? within('trials', () => sample.values(parseSyntax(trialsText))) : y.map(() => 1);
  if (trialsText) checkSupport(trialsText, counts, 'count', sample.place);
  checkSupport(sample.series[i], y, family.support, sample.place, name === 'binomial' ? counts : undefined);
  const rough = guessFrom(y.map((value, t) => family.link(value, counts[t])));
  const own = family.parameters?.(rough.shock) ?? [];
  const suffix = sample.series.length > 1 ? `[${sample.series[i]}]` : '';
  const values = Object.fromEntries(own.map((one) => [one.name, variable(one.name + suffix)]));
  const density = densityOf(name, { ...values, trials: reader.cell('trials', trialsText ?? 1) });
  const derived = density.derived?.map((one) => ({ ...one, name: one.name + suffix }));
  return {
    density: { ...density, derived, signals: [i] },
    parameters: own.map((one) => ({ ...one, name: one.name + suffix })),
    guesses: new Map([[i, family.support === 'real' ? rough : { ...rough, shock: Math.min(rough.shock, 1) / 2 }]]),
  };
}

/** The density that `source` writes out. It lists only the signals that occur in it. */
function written(source: string, signals: readonly string[], i: number, reader: Reader): Omit<Density, 'support'> {
  const whole = reader.cell('logDensity', source, new Map([['y', variable(OBSERVED)], ...signalsFor(signals, i)]));
  const occurring = variablesOf([whole]);
  const used = range(signals.length).filter((k) => occurring.includes(signal(k)));
  if (used.length === 0 || !occurring.includes(OBSERVED)) {
    throw new InputError(`logDensity must depend on y and on a signal, as "y * signal - exp(signal)" does: ${source}`);
  }
  const renumbered = new Map(used.map((k, a) => [signal(k), variable(signal(a))]));
  return { name: `"${source}"`, signals: used, logDensity: substitute([whole], (name) => renumbered.get(name))[0] };
}

/** The sizes that the series gives the signals and parameters of a written density. */
function sizesIn(
  density: Density,
  y: Float64Array,
  declared: readonly Parameter[],
): Pick<Observed, 'guesses' | 'starts'> {
  const typical = new Map([
    ...declared.map(({ name, range: allowed }) => [name, inside(allowed)] as const),
    ...density.signals.map((_, k) => [signal(k), 0.4] as const),
  ]);
  const dimensions = density.support === 'count' ? undefined : dimensionsIn(density.logDensity, typical);
  const rough = guessFrom(y);
  const hasUnitsOfY = (one?: Dimension): boolean => one?.power === 1 && !one.isLog;
  const isLocated = density.signals.some((_, k) => hasUnitsOfY(dimensions?.get(signal(k))));
  const unit = (!isLocated && mean(present(y).map(Math.abs))) || rough.shock;
  const guesses = density.signals.map((row, k): [number, Guess] => {
    const own = dimensions?.get(signal(k));
    if (hasUnitsOfY(own)) return [row, rough];
    // Any other signal is taken to move as a logarithm does.
    return [
      row,
      { values: y, mean: own ? rescaled(0, own, unit) : 0, shock: own && !own.isLog ? rescaled(0.4, own, unit) : 0.4 },
    ];
  });
  const starts = declared.flatMap(({ name, range: allowed, start, scale }): [string, Start][] => {
    const own = dimensions?.get(name);
    if (!own?.power) return [];
    const found = { start: rescaled(start, own, unit), scale: own.isLog ? scale : rescaled(scale, own, unit) };
    return contains(allowed, found.start) ? [[name, found]] : [];
  });
  return { guesses: new Map(guesses), starts: new Map(starts) };
}

function byStatements(
  definition: Definition,
  declared: readonly Parameter[],
  sample: Sample,
  reader: Reader,
): Observed[] {
  const other = (['family', 'trials', 'logDensity', 'support'] as const).find((key) => definition[key] !== undefined);
  if (other)
    throw new InputError(`observe takes the place of ${other}. Remove ${other}, and give each series a statement.`);
  const signals = definition.signals ?? sample.series.map(() => '');
  return observationsIn(definition.observe ?? [], sample.series).map((statement, i) => {
    const density = densityStatedBy(statement, i, { sample, reader, declared, signals });
    const y = columnOf(sample.y, i);
    const law = plainOf(density.stated as Law);
    // A limit has units too, and would hide those of the rest.
    const sizes = sizesIn({ ...density, ...statedDensity(law) }, y, declared);
    const guesses = new Map(sizes.guesses);
    if (density.support === 'count') guesses.set(density.signals[0], guessOfCounts(law, y, reader.columns, declared));
    return { density, parameters: [], ...sizes, guesses };
  });
}

/** One for each series. */
export function observedBy(
  definition: Definition,
  declared: readonly Parameter[],
  sample: Sample,
  reader: Reader,
): Observed[] {
  if (definition.observe) return byStatements(definition, declared, sample, reader);
  const count = sample.series.length;
  const choices = range(count).map((i) => ({
    family: pick('family', definition.family, i, count),
    trials: pick('trials', definition.trials, i, count),
    logDensity: pick('logDensity', definition.logDensity, i, count),
    support: pick('support', definition.support, i, count) ?? 'real',
  }));
  const gaussian = choices.every(({ family = 'gaussian', logDensity }) => family === 'gaussian' && !logDensity);
  if (definition.trials && !choices.some(({ family }) => family === 'binomial')) {
    throw new InputError('Only the binomial family has trials. Choose that family, or leave the trials out.');
  }
  const signals = definition.signals ?? sample.series.map(() => '');
  return choices.map(({ family, trials, logDensity, support }, i) => {
    const series = sample.series[i];
    const y = columnOf(sample.y, i);
    if (gaussian) return { parameters: [], guesses: new Map([[i, guessFrom(y)]]) };
    if (logDensity && family) throw new InputError(`"${series}" has a family and a logDensity. Keep one of them.`);
    if (logDensity) {
      checkSupport(series, y, support, sample.place);
      const density = { ...written(logDensity, signals, i, reader), support };
      return { density, parameters: [], ...sizesIn(density, y, declared) };
    }
    if (i >= signals.length)
      throw new InputError(`The family of "${series}" needs signal ${i + 1}. Add it to signals.`);
    return byFamily(family ?? 'gaussian', family === 'binomial' ? trials : undefined, sample, i, reader);
  });
}
