// A spreadsheet's counts of days, which a file holds where the cells have lost their format.

import { daysIn, fromSerial, type Stamp } from './dates.ts';
import { stepsOf, usualOf } from './steps.ts';

/** From 1954 to 2045. */
export const isRecentSerial = (value: number): boolean => value >= 20_000 && value < 53_000;

/** The dates, if the first is `least` or more, or else if all fall on the first or last days of months. */
export function serialDates(x: readonly number[], least: number): Stamp[] | undefined {
  const stamps: Stamp[] = [];
  for (const value of x) {
    if (!(value >= 1 && value < 110_000)) return undefined;
    const stamp = fromSerial(value);
    const onMonth = x.length > 3 && !stamp.clock && [1, daysIn(stamp.year, stamp.month)].includes(stamp.day);
    if (!(x[0] >= least || onMonth)) return undefined;
    stamps.push(stamp);
  }
  return stamps;
}

/**
 * The times, if most steps are the same whole part of a day, such as an hour. Under a name that is short for dates it is
 * enough that most go one way. Julian days have the same size, but another origin.
 */
export function serialTimes(x: readonly number[], words: string): Stamp[] | undefined {
  if (x.length < 4 || /jd\b|julian/.test(words) || !x.every(isRecentSerial)) return undefined;
  // Four decimals give a time only to within some seconds.
  const perDay = x.every((value) => Math.abs(1440 * value - Math.round(1440 * value)) < 0.1) ? 1440 : 86_400;
  const ticks = x.map((value) => Math.round(perDay * value));
  const steps = stepsOf(ticks).filter(Boolean);
  const usual = usualOf(steps) ?? perDay;
  const shareOf = (holds: (step: number) => boolean): number => steps.filter(holds).length / steps.length;
  const isClock = Math.abs(usual) < perDay && perDay % usual === 0 && shareOf((step) => step === usual) > 0.6;
  const isNamed = /^(ds|dt|dates)$/.test(words) && shareOf((step) => step * usual > 0) > 0.8;
  return isClock || isNamed ? ticks.map((tick) => fromSerial(tick / perDay)) : undefined;
}
