// The model of one series: the sum of its terms, observed through its family.

import { variable } from '../compiler/graph.ts';
import type { Syntax } from '../compiler/syntax.ts';
import { InputError } from '../errors.ts';
import { columnOf } from '../math/dense.ts';
import { type Block, block, blocksOf, diagonal, sumOf, withComponent } from './block.ts';
import { checkSupport, densityOf, type Family, type FamilyName, families } from './families.ts';
import type { Sample } from './sample.ts';
import { bringsNoise, headOf, termBlock } from './terms/index.ts';
import { dataOf, guessFrom, type Setting, shock } from './terms/term.ts';
import { volatility } from './terms/volatility.ts';

export const isVolatility = (term: Syntax): boolean => headOf(term) === 'sv';

/** The noise of a Gaussian series. */
export function noise({ guess }: Setting): Block {
  const { sd, variance } = shock('noise', guess.shock * 0.7);
  return block({ parameters: [sd], H: diagonal([variance]) });
}

/** Series i in a model that is Gaussian throughout. */
export function gaussianSeries(terms: readonly Syntax[], sample: Sample, i: number): Block {
  const setting = { sample, guess: guessFrom(columnOf(sample.y, i)) };
  const signal = withComponent(sumOf(blocksOf(terms, (term) => termBlock(term, setting))), 'signal');
  return terms.some(bringsNoise) ? signal : sumOf([signal, noise(setting)]);
}

/** Series i with a density of its own. */
export function observedSeries(
  terms: readonly Syntax[],
  sample: Sample,
  i: number,
  name: FamilyName,
  trialsColumn?: Syntax,
): Block {
  const family: Family = families[name];
  const y = columnOf(sample.y, i);
  const trials = trialsColumn ? sample.values(trialsColumn) : y.map(() => 1);
  if (trialsColumn) checkSupport(trialsColumn.text, trials, 'count', sample.place);
  checkSupport(sample.series[i], y, family.support, sample.place, name === 'binomial' ? trials : undefined);

  const rough = guessFrom(y.map((value, t) => family.link(value, trials[t])));
  // Most of the jumps in a rough log or logit are the family's own noise.
  const guess = family.support === 'real' ? rough : { ...rough, shock: Math.min(rough.shock, 1) / 2 };
  const setting = { sample, guess };
  const signal = sumOf(
    blocksOf(
      terms.filter((term) => !isVolatility(term)),
      (term) => termBlock(term, setting),
    ),
  );
  const [sv, second] = terms.filter(isVolatility);
  if (sv && (second || name !== 'gaussian')) {
    throw new InputError(
      'sv() is the family of its series. For heavy tails write sv(student); for two factors, sv(plus=ar(1)).',
    );
  }
  if (sv) return volatility(sv, signal, setting, sample.series[i]);

  const parameters = family.parameters?.(rough.shock) ?? [];
  const data = trialsColumn && dataOf(trialsColumn.text, trials);
  const values = Object.fromEntries(parameters.map((one) => [one.name, variable(one.name)]));
  const densities = [densityOf(name, { ...values, trials: data?.x ?? 1 })];
  return sumOf([
    withComponent(signal, 'signal'),
    block({ parameters, densities, columns: data?.columns ?? new Map() }),
  ]);
}
