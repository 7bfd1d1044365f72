// The model of several series. Each is built as if it were alone; then common terms are merged, and shocks correlated.

import { mul, variable, variablesOf } from '../../compiler/graph.ts';
import type { Syntax } from '../../compiler/syntax.ts';
import { InputError } from '../../errors.ts';
import { columnOf } from '../../math/dense.ts';
import { type Block, block, blocksOf, type Entry, entry, renamed, stackOf, sumOf } from '../block.ts';
import { parameter, REAL } from '../parameters.ts';
import type { Sample } from '../sample.ts';
import { isVolatility } from '../series.ts';
import { termBlocks } from '../terms/index.ts';
import { noiseBlock } from '../terms/noise.ts';
import { isRecording, recordingBlock } from '../terms/recording.ts';
import { Arguments, guessFrom, type Setting } from '../terms/term.ts';
import { correlatesReturns, volatility } from '../terms/volatility.ts';
import { type Coupling, coupled } from './couple.ts';
import { mergeCopies } from './merge.ts';
import { withCorrelatedReturns } from './returns.ts';
import { isNoise, nestedIn, type Shared, termFor } from './terms.ts';

/** A term, with the block that the first of its series has of it. That tells the names that belong to the term. */
type Built = Shared & { readonly part: Block };

const settingOf = (sample: Sample, i: number): Setting => ({ sample, guess: guessFrom(columnOf(sample.y, i)) });

const isCommon = ({ kind }: Shared): boolean => kind === 'common' || kind === 'loaded';

const stateNames = ({ states }: Block): string[] => states.map(({ name }) => name);

function build(shared: Shared, sample: Sample): Built {
  const { term, series } = shared;
  const setting = settingOf(sample, series[0]);
  if (isRecording(term, sample)) return { ...shared, part: recordingBlock(term) };
  if (!isNoise(term) && !isVolatility(term)) return { ...shared, part: sumOf(termBlocks([term], setting)) };
  if (isCommon(shared)) {
    const instead = isNoise(term) ? 'noise(rank=1), or equal(noise())' : 'sv(plus=common(ar(1)))';
    throw new InputError(`Every series has its own ${term.text}, so it cannot be common. Write ${instead}.`);
  }
  if (isVolatility(term)) {
    const alone = volatility(termFor(shared, sample, -1), block({}), setting, sample.series[series[0]]);
    return { ...shared, part: alone };
  }
  new Arguments(term).finish();
  return { ...shared, part: noiseBlock({ ...setting, gaussian: true }) };
}

/** The names that take no series in brackets. */
function sharedNames({ kind, part }: Built): string[] {
  const parameters = kind === 'own' ? [] : part.parameters.map(({ name }) => name);
  return kind === 'own' || kind === 'equal'
    ? parameters
    : [...parameters, ...stateNames(part), ...part.shocks, ...part.components];
}

/** The block with each common slope linked to its level: a common state cannot name one level that it drives. */
function linkedTo(common: readonly string[], part: Block): Block {
  const links: Entry[] = [];
  const states = part.states.map((state, col) => {
    const row = stateNames(part).indexOf(state.drives ?? '');
    if (row < 0) return state;
    if (common.includes(state.name)) {
      links.push(entry(row, col, 1));
      return { ...state, drives: undefined };
    }
    if (!common.includes(part.states[row].name)) return state;
    throw new InputError(`"${state.name}" drives the common "${state.drives}". Make it common too.`);
  });
  return { ...part, states, T: [...part.T, ...links] };
}

/** Series i's block with a loading on a common term. A slope of a common level needs none: the level has one. */
function loadedOn(common: Built, allCommon: readonly string[], part: Block, sample: Sample, i: number): Block {
  const own = (k: number): boolean => stateNames(common.part).includes(part.states[k].name);
  const isFirst = i === common.series[0];
  if (isFirst || common.part.states.some(({ drives }) => allCommon.includes(drives ?? ''))) return part;
  if (common.part.c.length > 0 || common.part.states.length === 0) {
    throw new InputError(`${common.term.text} has a mean of its own, which takes no loading. Drop "loadings".`);
  }
  const [here, first] = [i, common.series[0]].map((k) => settingOf(sample, k).guess.shock);
  const size = common.nested || part.densities.length > 0 ? 1 : here / first;
  const loading = parameter(`${common.part.components[0]}.loading`, REAL, size);
  const load = (entries: readonly Entry[], inside: (row: number) => boolean): Entry[] =>
    entries.map((e) => (own(e.col) && !inside(e.row) ? { ...e, value: mul(variable(loading.name), e.value) } : e));
  return {
    ...part,
    parameters: [...part.parameters, loading],
    T: load(part.T, own),
    Z: load(part.Z, () => false),
    W: load(part.W, (row) => common.part.components.includes(part.components[row])),
  };
}

/** The shocks of a term that share an sd share their correlations too, as a seasonal's harmonics do. */
function couplingsOf({ term, series, covariance, part }: Built, whole: Block, sample: Sample): Coupling[] {
  const labels = series.map((i) => sample.series[i]);
  const shape = { labels, covariance: covariance ?? 'full' };
  if (isNoise(term)) return [{ ...shape, matrix: 'H', prefix: 'noise', places: [series] }];
  if (covariance && part.shocks.length === 0) {
    throw new InputError(`${term.text} has no shock, so it has no covariance to choose. Drop that argument.`);
  }
  const prefixes = part.shocks.map((shock, k) => {
    const names = variablesOf(part.Q.filter(({ row }) => row === k).map(({ value }) => value));
    return names.find((name) => name.endsWith('.sd'))?.slice(0, -'.sd'.length) ?? shock;
  });
  return [...new Set(prefixes)].map((prefix) => ({
    ...shape,
    matrix: 'Q',
    prefix,
    places: part.shocks
      .filter((_, k) => prefixes[k] === prefix)
      .map((shock) => labels.map((label) => whole.shocks.indexOf(`${shock}[${label}]`))),
  }));
}

/** The noise term of the series that have noise, if the formula has none. */
function impliedNoise(terms: readonly Shared[], parts: readonly Block[], sample: Sample): Shared[] {
  const series = parts.flatMap(({ H }, i) => (H.length > 0 ? [i] : []));
  const given = terms.filter(({ term }) => isNoise(term));
  const named = given.flatMap((one) => one.series);
  if (new Set(named).size < named.length) throw new InputError('A series has one noise term. Remove the other.');
  for (const { term, covariance, series: own } of given) {
    const correlates = covariance !== 'diagonal' && covariance !== undefined;
    if (correlates && !own.every((i) => series.includes(i))) {
      throw new InputError(
        `${term.text} needs Gaussian series that have a noise term, with no other family or sv( ) beside them. Correlate a term of the state, such as ar(1), instead; or for returns write sv(correlated).`,
      );
    }
    if (series.length === 0)
      sample.warn(`${term.text} adds nothing to these series. For an independent effect in each, add arima(0,0,0).`);
  }
  const term: Syntax = { kind: 'call', name: 'noise', args: [], named: new Map(), text: 'noise' };
  return given.length > 0 || series.length === 0 ? [] : [{ term, series, kind: 'own' }];
}

/** `alone` builds series i from plain terms. */
export function severalSeries(
  terms: readonly Shared[],
  sample: Sample,
  alone: (terms: readonly Syntax[], i: number) => Block,
): Block {
  const having = <Term extends Shared>(some: readonly Term[], i: number): Term[] =>
    some.filter(({ series, term }) => series.includes(i) && !isNoise(term));
  const written = [...terms, ...terms.flatMap((shared) => nestedIn(shared, sample))].map((one) => build(one, sample));
  const parts = blocksOf(
    sample.series,
    (_, i) =>
      alone(
        having(terms, i).map((shared) => termFor(shared, sample, i)),
        i,
      ),
    new Set(written.filter(isCommon).flatMap(({ part }) => stateNames(part))),
  );
  const built = [...written, ...impliedNoise(terms, parts, sample).map((one) => build(one, sample))];
  const named = parts.map((part, i) => {
    const own = built.filter(({ series }) => series.includes(i));
    const bare = new Set(own.flatMap(sharedNames));
    const states = own.filter(isCommon).flatMap((common) => stateNames(common.part));
    const loaded = own
      .filter(({ kind }) => kind === 'loaded')
      .reduce((so, common) => loadedOn(common, states, so, sample, i), linkedTo(states, part));
    const names = [stateNames(part), part.parameters.map(({ name }) => name), part.components];
    // A name that one series has twice must not be merged away: it is an error, which keeping the brackets raises.
    for (const list of names) for (const name of list.filter((one, k) => list.indexOf(one) < k)) bare.delete(name);
    return renamed(loaded, (name) => (bare.has(name) ? name : `${name}[${sample.series[i]}]`));
  });
  const whole = mergeCopies(stackOf(named), new Set(built.flatMap(sharedNames)));
  const linked = built
    .filter(({ kind }) => kind === 'own')
    .flatMap((term) => couplingsOf(term, whole, sample))
    .reduce(coupled, whole);
  const assets = terms.filter(({ term }) => correlatesReturns(term)).flatMap(({ series }) => series);
  return assets.length > 0
    ? withCorrelatedReturns(
        linked,
        assets.toSorted((a, b) => a - b),
        sample,
      )
    : linked;
}
