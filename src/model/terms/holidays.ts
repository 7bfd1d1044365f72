// The effects of public holidays.

import { instantOf } from '../../data/calendar.ts';
import { DAY, stampAt, weekdayOf } from '../../data/dates.ts';
import { publicHolidays } from '../../data/holidays.ts';
import { stepsOf, usualOf } from '../../data/steps.ts';
import { InputError, oneOf, quoted } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import type { Sample } from '../sample.ts';
import { type Arguments, type Term, wordOf } from './term.ts';
import { calendarEffects } from './trading-days.ts';

/** The days, counted from 1970, that each row covers. */
function daysOf(sample: Sample, args: Arguments): number[][] {
  const given = args.option('week');
  const days = sample.time.map((label) => Math.floor(instantOf(label) / DAY));
  const step = usualOf(stepsOf(days)) ?? 1;
  if (!/^\d{4}-\d\d-\d\d/.test(String(sample.time[0])) || step > 7) {
    throw new InputError(
      `${args.text} needs dates by the hour, day or week, and the times are ${sample.time.slice(0, 2).join(', ')}, …. For months, use tradingdays.`,
    );
  }
  if (step < 7) return days.map((day) => [day]);
  const usual = weekdayOf(days[0]) % 6 === 0 ? 'start' : 'end';
  const edge = given ? oneOf('value of week', wordOf(given), ['start', 'end']) : usual;
  if (!given)
    sample.warn(`${args.text} takes each date for the ${edge} of its week. week=start or week=end settles it.`);
  return days.map((day) => range(7).map((k) => (edge === 'start' ? day + k : day - k)));
}

/**
 * `holidays(US)` and `holidays(DE, BY)`: a constant effect for each holiday, or with `pooled` one for all. A holiday on
 * which nothing was observed has the mean effect of the others, and holidays that always share their rows have one effect.
 */
export const holidays: Term = (args, { sample, guess }) => {
  const name = args.name() ?? 'holidays';
  const pooled = args.flag('pooled');
  const [country, region] = [args.required('country'), args.optional('region')].flatMap((one) =>
    one ? wordOf(one).split(/ ?- ?/) : [],
  );
  const rows = daysOf(sample, args);
  const [first, last] = [rows[0], rows[rows.length - 1]].map(([day]) => stampAt(day * DAY).year);
  const years = range(last - first + 3).map((k) => first - 1 + k);
  // Each holiday's rows, under the list of those that have an observation.
  const groups = new Map<string, { keys: string[]; x: Float64Array }>();
  for (const [key, days] of publicHolidays(years, country, region)) {
    if (Math.max(...days) < Math.min(...rows[0])) continue;
    const own = range(rows.length).filter((t) => rows[t].some((day) => days.has(day)));
    const seen = pooled ? 'all' : own.filter((t) => !Number.isNaN(guess.values[t])).join();
    const group = groups.get(seen) ?? { keys: [], x: new Float64Array(rows.length) };
    group.keys.push(key);
    for (const t of own) group.x[t] = 1;
    groups.set(seen, group);
  }
  const unseen = groups.get('');
  const effects = [...groups.values()].filter(({ x }) => x.some((value, t) => value && !Number.isNaN(guess.values[t])));
  if (effects.length === 0)
    throw new InputError(
      `No observation falls on one of ${args.text}, so there is no effect to estimate. Remove the term.`,
    );
  if (unseen) {
    sample.warn(
      `No observation falls on ${quoted(unseen.keys)}. A forecast gives them the mean effect of the other holidays, in a band that is too narrow.`,
    );
  }
  return calendarEffects(
    name,
    effects.map(({ keys, x }) => [
      pooled ? name : `${name}.${keys[0]}`,
      x.map((value, t) => value + (unseen?.x[t] ?? 0) / effects.length),
    ]),
  );
};
