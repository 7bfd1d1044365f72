// The model of one series: the sum of its terms, observed through its family.

import { variable } from '../compiler/graph.ts';
import type { Syntax } from '../compiler/syntax.ts';
import { InputError } from '../errors.ts';
import { columnOf } from '../math/dense.ts';
import { type Block, block, sumOf, withComponent } from './block.ts';
import { checkSupport, densityOf, type Family, type FamilyName, families } from './families.ts';
import type { Sample } from './sample.ts';
import { bringsNoise, headOf, termBlocks } from './terms/index.ts';
import { noiseBlock } from './terms/noise.ts';
import { isRecording, recorded } from './terms/recording.ts';
import { dataOf, guessFrom } from './terms/term.ts';
import { volatility } from './terms/volatility.ts';

export const isVolatility = (term: Syntax): boolean => headOf(term) === 'sv';

/** Series i in a model that is Gaussian throughout. */
export function gaussianSeries(terms: readonly Syntax[], sample: Sample, i: number): Block {
  const setting = { sample, guess: guessFrom(columnOf(sample.y, i)), gaussian: true };
  const signal = withComponent(sumOf(termBlocks(terms, setting)), 'signal');
  return terms.some((term) => bringsNoise(term, sample)) ? signal : sumOf([signal, noiseBlock(setting)]);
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
  const recordings = terms.filter((term) => isRecording(term, sample));
  const signal = sumOf(
    termBlocks(
      terms.filter((term) => !isVolatility(term) && !recordings.includes(term)),
      setting,
    ),
  );
  const [sv, second] = terms.filter(isVolatility);
  if (sv && (second || name !== 'gaussian')) {
    throw new InputError(
      'sv() is the family of its series. For heavy tails write sv(student); for two factors, sv(plus=ar(1)).',
    );
  }
  if (sv && recordings.length > 0) {
    throw new InputError(
      `${recordings[0].text} changes a family, and cannot stand beside sv(). Write the law under observe, in a model file.`,
    );
  }
  if (sv) return volatility(sv, signal, setting, sample.series[i]);

  const parameters = family.parameters?.(rough.shock) ?? [];
  const data = trialsColumn && dataOf(trialsColumn.text, trials);
  const values = Object.fromEntries(parameters.map((one) => [one.name, variable(one.name)]));
  const densities = [densityOf(name, { ...values, trials: data?.x ?? 1 })];
  const observed = block({ parameters, densities, columns: data?.columns ?? new Map() });
  return sumOf([withComponent(signal, 'signal'), recorded(observed, recordings, sample, i)]);
}
