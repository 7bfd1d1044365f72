// A country's public holidays, from the library date-holidays.

import holidayRules from '#holiday-rules';
import { InputError, oneOf } from '../errors.ts';
import { range } from '../math/vector.ts';
import { DAY } from './dates.ts';

/** The days of each holiday in these years, counted from 1970. A day off in place of a holiday counts as that holiday. */
export function publicHolidays(years: readonly number[], country: string, region?: string): Map<string, Set<number>> {
  const rules = new (holidayRules())();
  const code = country.toUpperCase().replace(/^UK$/, 'GB');
  if (!Object.hasOwn(rules.getCountries(), code)) {
    throw new InputError(
      `No holidays are known for "${country}". Give a country's two-letter ISO code, such as US, GB or DE.`,
    );
  }
  if (region)
    rules.init(code, oneOf(`region of ${code} like`, region.toUpperCase(), Object.keys(rules.getStates(code) ?? {})));
  else rules.init(code);
  const holidays = new Map<string, Set<number>>();
  for (const { date, name, type, start, end } of years.flatMap((year) => rules.getHolidays(year, 'en'))) {
    if (type !== 'public') continue;
    const key =
      name
        .replace(/ \(substitute.*|['’.]/g, '')
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu)
        ?.join('_') ?? name;
    const days = holidays.get(key) ?? new Set();
    // A half day, such as Christmas Eve in some countries, counts as a day.
    for (const k of range(Math.max(1, Math.round((+end - +start) / DAY))))
      days.add(Date.parse(date.slice(0, 10)) / DAY + k);
    holidays.set(key, days);
  }
  return holidays;
}
