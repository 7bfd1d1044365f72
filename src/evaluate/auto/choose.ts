// The choice of terms. One trend first settles the seasonals. Three plain trends are then fitted to the series and to
// its logarithm, and last the special models, on the scale that leads.
//
// A forecast averages them. The level and the level with a drift average to the theta method (Hyndman and Billah,
// 2003), and the damped slope is Gardner and McKenzie's.

import { parseSyntax } from '../../compiler/syntax.ts';
import { isNoValue } from '../../errors.ts';
import { range, sum } from '../../math/vector.ts';
import { headOf } from '../../model/terms/index.ts';
import type { Context } from '../../runtime/context.ts';
import { compileSeconds, searchSeconds } from './batch.ts';
import { type Candidate, Contest, enterAll, type Fitted, isBatched, sumOfTerms } from './contest.ts';
import type { Seasonal } from './seasons.ts';
import type { Subject } from './subject.ts';

export interface Standing {
  readonly contest: Contest;
  /** The fits, each with the simpler ones before it. */
  readonly plain: readonly Fitted[];
  readonly special: readonly Fitted[];
}

export type Weighted = Fitted & { readonly weight: number };

interface Menu {
  /** The trend under which the seasonals are tried, and one that has the diffuse states of all the others. */
  readonly probe: string;
  readonly widest: string;
  readonly plain: readonly string[];
  special(seasonals: readonly Seasonal[]): string[];
}

const withSeasonals = (trend: string, seasonals: readonly Seasonal[]): string =>
  sumOfTerms(trend, ...seasonals.map(({ term }) => term));

const GAUSSIAN: Menu = {
  probe: 'level + drift',
  widest: 'level + slope',
  plain: ['level', 'level + drift', 'level + slope(damped)'],
  special(seasonals) {
    if (seasonals.length === 0) return ['1', '1 + arima(1,0,0)', '1 + arima(2,0,1)', 'level + slope', 'arima(2,1,0)'];
    const [{ period, term }] = seasonals;
    const airline = seasonals.length === 1 && term === `seasonal(${period})` ? [`arima(0,1,1, 0,1,1, ${period})`] : [];
    return [withSeasonals('1 + arima(2,0,0)', seasonals), ...airline];
  },
};

const NOT_GAUSSIAN: Menu = {
  probe: 'level',
  widest: 'level',
  plain: ['level'],
  special: (seasonals) => ['1', '1 + ar(1)', 'level + drift'].map((trend) => withSeasonals(trend, seasonals)),
};

/** For a formula whose further terms have a trend already. */
const TRENDLESS: Menu = { probe: '', widest: '', plain: [''], special: () => [] };

const TRENDS = ['level', 'trend', 'spline', 'whittaker', 'trendcycle', 'arima', 'integrated', '1', 'coef(1)'];

function menuOf({ others, gaussian }: Subject): Menu {
  const heads = others.map(parseSyntax).flatMap((term) => [term.text, headOf(term) ?? '']);
  if (heads.some((head) => TRENDS.includes(head))) return TRENDLESS;
  if (heads.includes('slope')) return { ...TRENDLESS, probe: 'level', widest: 'level', plain: ['level'] };
  if (heads.includes('drift')) return { ...NOT_GAUSSIAN, special: () => [] };
  return gaussian ? GAUSSIAN : NOT_GAUSSIAN;
}

/**
 * A weight is exp(−Δ / TEMPERATURE) for a criterion that is Δ above the least, and nothing beyond OUT_OF_REACH. Akaike's
 * weights have a temperature of 2, but they trust the fit in the sample too much: nearly equal weights forecast better.
 */
const TEMPERATURE = 20;
const OUT_OF_REACH = 40;

/** A special model joins the average if it leads by this much. A single model gives way to a simpler one within it. */
const CLEAR_LEAD = 4;

const bestOf = (fits: readonly Fitted[]): Fitted | undefined => fits.toSorted((a, b) => a.criterion - b.criterion)[0];
const leastOf = (fits: readonly Fitted[]): number => bestOf(fits)?.criterion ?? Infinity;

/** Every choice among some things. */
const subsetsOf = <Thing>(things: readonly Thing[]): Thing[][] =>
  range(2 ** things.length).map((bits) => things.filter((_, i) => (bits >> i) & 1));

/** Asks for fits, and is resumed once they are made. */
type Search<Value> = Generator<readonly [Contest, readonly Candidate[]], Value>;

function* fitsOf(contest: Contest, candidates: readonly Candidate[]): Search<Fitted[]> {
  yield [contest, candidates];
  return contest.fitted(candidates);
}

/** The contest with the most seasonals that the data can determine. */
function opened(subject: Subject, seasonals: readonly Seasonal[], widest: string): Contest {
  try {
    return new Contest(subject, seasonals, widest);
  } catch (error) {
    if (!isNoValue(error) || seasonals.length === 0) throw error;
    return opened(subject, seasonals.slice(0, -1), widest);
  }
}

function* search(subject: Subject): Search<Standing> {
  const menu = menuOf(subject);
  const open = opened(subject, subject.seasonals, menu.widest);
  const scales = (subject.mayLog ? [false, true] : [false]).flatMap((log) =>
    subject.families.map((family) => ({ log, family })),
  );
  const options = subsetsOf(open.seasonals);
  const optionOf = ({ terms }: Candidate) => options.find((option) => withSeasonals(menu.probe, option) === terms);
  const probes = yield* fitsOf(
    open,
    options.flatMap((option) => scales.map((scale) => ({ ...scale, terms: withSeasonals(menu.probe, option) }))),
  );
  const leader = bestOf(probes);
  const seasonals = (leader && optionOf(leader)) ?? [];
  const isInReach = ({ log, family }: Pick<Candidate, 'log' | 'family'>): boolean =>
    !leader ||
    (family === leader.family && leastOf(probes.filter((one) => one.log === log)) < leader.criterion + OUT_OF_REACH);

  // Seasonals that were not chosen must not keep their gaps, or their claim on the first rows.
  const contest = seasonals.length === open.seasonals.length ? open : new Contest(subject, seasonals, menu.widest);
  const plain = yield* fitsOf(
    contest,
    scales
      .filter(isInReach)
      .flatMap((scale) => menu.plain.map((trend) => ({ ...scale, terms: withSeasonals(trend, seasonals) }))),
  );
  const { log, family } = bestOf(plain) ?? scales[0];
  const special = yield* fitsOf(
    contest,
    menu.special(seasonals).map((terms) => ({ log, family, terms })),
  );
  return { contest, plain, special };
}

/** A series has about so many searches, in so many models. */
const SEARCHES = 9;
const MODELS = 5;

/** The seconds that a GPU could save one core, at most. */
function secondsAtStake(subjects: readonly Subject[]): number {
  const batched = subjects.filter(isBatched);
  const states = batched.map(({ seasonals }) => 1 + sum(seasonals.map(({ period }) => Math.min(period, 12))));
  const searching = sum(batched.map(({ values }, i) => SEARCHES * searchSeconds(states[i], values.length)));
  return searching - MODELS * sum([...new Set(states)].map(compileSeconds));
}

/** The standing of each subject's candidates, or else why it has none. The searches go in step, and share their batches. */
export async function standingsOf(subjects: readonly Subject[], context: Context): Promise<(Standing | Error)[]> {
  await context.gpu(secondsAtStake(subjects));
  const searches = new Map(subjects.map((subject, i) => [i, search(subject)]));
  const standings: (Standing | Error)[] = [];
  while (searches.size > 0) {
    const entries: [Contest, Candidate][] = [];
    for (const [i, one] of searches) {
      try {
        const { done, value } = one.next();
        if (done) standings[i] = value;
        else for (const candidate of value[1]) entries.push([value[0], candidate]);
      } catch (error) {
        if (!isNoValue(error)) throw error;
        standings[i] = error as Error;
      }
      if (standings[i]) searches.delete(i);
      await context.pause();
    }
    await enterAll(entries, context);
  }
  return standings;
}

/** The simplest fit that no other clearly leads. An ARIMA model is no use for `components`: its one is the series itself. */
export function singleOf({ plain, special }: Standing, components: boolean): Fitted | undefined {
  const fits = [...plain, ...special.filter(({ terms }) => !(components && terms.includes('arima(')))];
  const least = leastOf(fits);
  const contenders = fits.filter(({ criterion }) => criterion < least + CLEAR_LEAD);
  const size = ({ theta, log }: Fitted): number => theta.length + Number(log);
  return contenders.toSorted((a, b) => size(a) - size(b) || a.criterion - b.criterion)[0];
}

/** The fits that a forecast averages, the heaviest first. */
export function averageOf({ plain, special }: Standing): Weighted[] {
  const lead = leastOf(plain) - leastOf(special);
  const joining = special.filter(({ criterion }) => criterion < leastOf(plain) - CLEAR_LEAD);
  const all = lead > TEMPERATURE / 2 ? joining : [...plain, ...joining];
  const least = leastOf(all);
  const kept = all
    .filter(({ criterion }) => criterion < least + OUT_OF_REACH)
    .sort((a, b) => a.criterion - b.criterion);
  const weights = kept.map(({ criterion }) => Math.exp((least - criterion) / TEMPERATURE));
  return kept.map((fit, i) => ({ ...fit, weight: weights[i] / sum(weights) }));
}
