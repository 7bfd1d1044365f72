// A statement of `observe` beside matrices: the law of a series, in the signals.

import { substituteCarefully } from '../../compiler/distributions/accuracy.ts';
import { type Law, plainOf, readObservedLaw, supportOf } from '../../compiler/distributions/law.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { compile } from '../../compiler/emit/javascript.ts';
import { div, type Expr, evaluate, lift, mul, sqrt, sub, variable, variablesOf } from '../../compiler/graph.ts';
import type { Scope } from '../../compiler/parse.ts';
import { InputError } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import type { Block } from '../block.ts';
import { type Density, signal } from '../density.ts';
import { checkObserved, statedDensity } from '../observation.ts';
import type { Parameter } from '../parameters.ts';
import type { Sample } from '../sample.ts';
import { type Guess, guessFrom } from '../terms/term.ts';
import { type Reader, within } from './reader.ts';
import type { Statement } from './statements.ts';

/** The names by which series i knows the rows of `loadings`. */
export const signalsFor = (signals: readonly string[], i: number): Map<string, Expr> =>
  new Map([
    ...(i < signals.length ? [['signal', variable(signal(i))] as const] : []),
    ...signals.flatMap((name, k) => (name ? [[name, variable(signal(k))] as const] : [])),
  ]);

function scopeOf(reader: Reader, local: ReadonlyMap<string, Expr>): Scope {
  const outer = reader.scope(local);
  const name = (text: string): Expr => {
    if (local.has(text) || !reader.isState(text)) return outer.name(text);
    throw new InputError(
      `"${text}" is a state, and observe sees only the rows of loadings. Write signal, or name those rows under signals.`,
    );
  };
  return { ...outer, name };
}

/** A t whose df stays above 2 is the student family's law, for which one state has a filter that follows breaks. */
function asFamily({ name, args: [df, location, scale] }: Law, declared: readonly Parameter[]): Density['law'] {
  if (name !== 'student') return undefined;
  const allowed = df.op === 'variable' ? declared.find((one) => one.name === df.name)?.range : undefined;
  const hasVariance =
    df.op === 'constant'
      ? df.value > 2
      : allowed && (allowed.lower > 2 || (allowed.lower === 2 && allowed.ends === 'open'));
  return hasVariance ? { kind: name, args: [location, mul(scale, sqrt(div(df, sub(df, 2)))), df] } : undefined;
}

interface Place {
  readonly sample: Sample;
  readonly reader: Reader;
  readonly declared: readonly Parameter[];
  readonly signals: readonly string[];
}

/** The density of series i. It lists only the signals that occur in it. */
export function densityStatedBy(
  { place, right }: Statement,
  i: number,
  { sample, reader, declared, signals }: Place,
): Density {
  return within(place, () => {
    const read = readObservedLaw(right, scopeOf(reader, signalsFor(signals, i)));
    const occurring = variablesOf(read.args);
    const used = range(signals.length).filter((k) => occurring.includes(signal(k)));
    if (used.length === 0) {
      throw new InputError('The distribution must depend on a signal, as poisson(exp(signal)) does.');
    }
    const ends = [read, plainOf(read)].flatMap((law) => supportOf(law).map(lift));
    if (!variablesOf(ends).every((name) => reader.columns.has(name))) {
      throw new InputError(
        'Beside matrices, limits and numbers of trials must be numbers or columns. For others, write the model under initial and step.',
      );
    }
    const renumbered = new Map(used.map((k, a) => [signal(k), variable(signal(a))]));
    const law = { name: read.name, args: substituteCarefully(read.args, (name) => renumbered.get(name)) };
    checkObserved(law, reader.columns, sample, i);
    const density = statedDensity(law);
    return { ...density, law: asFamily(law, declared) ?? density.law, name: place, signals: used };
  });
}

/** A signal is sought between ± sinh of this. */
const WIDEST = 30;

/** The rows from which a signal's size is guessed. */
const MOST_ROWS = 500;

/** For counts: the values of the first signal that make each the mean of its law, with any others at 0. */
export function guessOfCounts(
  law: Law,
  y: Float64Array,
  columns: Block['columns'],
  declared: readonly Parameter[],
): Guess {
  const { name, args } = plainOf(law);
  const names = variablesOf(args).filter((one) => one !== signal(0));
  const run = compile(args, [[signal(0)], names]);
  const out = new Float64Array(args.length);
  const values = y.map((count, t) => {
    if (Number.isNaN(count) || t >= MOST_ROWS) return Number.NaN;
    const others = names.map((one) => columns.get(one)?.[t] ?? declared.find((own) => own.name === one)?.start ?? 0);
    const [, most] = supportOf({ name, args: evaluate(args, (one) => others[names.indexOf(one)]) });
    const wanted = most < Infinity ? (most * (count + 0.5)) / (most + 1) : count + 0.5;
    const isAbove = (u: number): boolean =>
      distributions[name].moments(...run(out, [Math.sinh(u)], others))[0] > wanted;
    const rises = isAbove(WIDEST);
    if (rises === isAbove(-WIDEST)) return Number.NaN;
    let u = 0;
    for (let step = WIDEST / 2; step > 1e-6; step /= 2) u += isAbove(u) === rises ? -step : step;
    return Math.sinh(u);
  });
  if (values.every(Number.isNaN)) return { values: y, mean: 0, shock: 0.4 };
  const rough = guessFrom(values);
  // Most of the jumps are the law's own noise. On the scale of a logarithm, they seldom pass 1.
  return { ...rough, shock: Math.min(rough.shock, Math.max(1, Math.abs(rough.mean) / 20)) / 2 };
}
