// Local times across daylight saving time. They name no zone, so one is looked for, through `Intl`, in which the clock
// goes forward where the times skip an hour and back where they repeat one.

import { DAY, HOUR } from './dates.ts';
import { firstWith, stepsOf, usualOf } from './steps.ts';

/** One zone for each rule that is in wide use. Zones that change at the same local times cannot be told apart. */
const ZONES = Object.entries({
  Europe: 'Berlin London Athens Moscow',
  America: 'New_York Mexico_City Santiago Sao_Paulo Asuncion Havana',
  Australia: 'Sydney',
  Pacific: 'Auckland',
  Asia: 'Jerusalem Beirut Tehran',
  Africa: 'Cairo Casablanca',
}).flatMap(([area, cities]) => cities.split(' ').map((city) => `${area}/${city}`));

/** Summer time is not this old, so a longer series is not searched for it. */
const LONGEST = 150 * 365 * DAY;

/** Gaps are rare if there is under one in so many rows. */
const RARE = 200;

/** At the instant `at`, the offset from UTC changes. All are in milliseconds. */
interface Change {
  readonly at: number;
  readonly before: number;
  readonly after: number;
}

export interface LocalClock {
  readonly zone: string;
  /** The instant of each of the local times. */
  readonly instants: number[];
  localAt(instant: number): number;
}

function offsetsIn(timeZone: string): (instant: number) => number {
  const { format } = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  return (instant) => {
    const [, sign, hours = 0, minutes = 0] = /GMT(\D)(\d+):(\d+)/.exec(format(instant)) ?? [];
    return (sign === '+' ? 60_000 : -60_000) * (60 * +hours + +minutes);
  };
}

function changesOf(offsetAt: (instant: number) => number, first: number, last: number): Change[] {
  const changes: Change[] = [];
  let before = offsetAt(first);
  for (let from = first; from < last; from += 14 * DAY) {
    const after = offsetAt(from + 14 * DAY);
    if (after === before) continue;
    changes.push({ at: firstWith(from, from + 14 * DAY, (time) => offsetAt(time) !== before), before, after });
    before = after;
  }
  return changes;
}

/** A zone's offset at any instant, if it changes between these two. */
export function changingOffset(zone: string, first: number, last: number): ((instant: number) => number) | undefined {
  const offsetAt = offsetsIn(zone);
  const changes = last - first > LONGEST ? [] : changesOf(offsetAt, first, last);
  if (changes.length === 0) return undefined;
  return (instant) =>
    instant > last ? offsetAt(instant) : (changes.findLast(({ at }) => instant >= at)?.after ?? changes[0].before);
}

/** Of two rows with one local time, the second is after the change; or the first, if the rows run backwards. */
function instantsOf(times: readonly number[], changes: readonly Change[], shift: number): number[] {
  const backwards = times[0] > times[times.length - 1];
  const seen = new Set<number>();
  const instants = (backwards ? times.toReversed() : times).map((time) => {
    const again = seen.has(time);
    seen.add(time);
    const change = changes.findLast(
      ({ at, before, after }) => time - shift >= at + (again ? after : Math.max(before, after)),
    );
    return time - (change?.after ?? changes[0].before);
  });
  return backwards ? instants.reverse() : instants;
}

/**
 * The clock that explains every repeated time; undefined if none does, or none is needed. A skipped hour is weaker
 * evidence, since any series may lack one. It counts only if gaps are rare and no autumn passes without a repeat.
 */
export function localClock(times: readonly number[]): LocalClock | undefined {
  const rising = times.toSorted((a, b) => a - b);
  const steps = stepsOf(rising);
  const step = usualOf(steps.filter(Boolean)) ?? DAY;
  const repeats = steps.filter((one) => one === 0).length;
  const holes = steps.filter((one) => one === step + HOUR).length;
  const first = rising[0] - DAY;
  const last = rising[steps.length] + DAY;
  if (HOUR % step !== 0 || repeats + holes === 0 || last - first > LONGEST) return undefined;
  // Beyond one for each spring, a hole is a gap.
  if (repeats === 0 && RARE * (holes - 1 - (last - first) / (365 * DAY)) >= times.length) return undefined;
  const indexOf = (time: number): number => firstWith(0, rising.length, (t) => rising[t] >= time);
  const between = (from: number, to: number): number[] => rising.slice(indexOf(from), indexOf(to));

  function explains(changes: readonly Change[], shift: number): boolean {
    let skipped = 0;
    let repeated = 0;
    for (const { at, before, after } of changes) {
      const from = at + Math.min(before, after) + shift;
      const to = at + Math.max(before, after) + shift;
      const inside = between(from, to);
      if (inside.length > 0 && (after > before || repeats === 0)) return false;
      repeated += inside.length - new Set(inside).size;
      if (after > before && between(from - step, to + step).length === 2) skipped++;
    }
    return repeats > 0 ? repeated === repeats : skipped > 0 && RARE * (holes - skipped) < times.length;
  }

  for (const zone of ZONES) {
    const offsetAt = offsetsIn(zone);
    const changes = changesOf(offsetAt, first, last);
    // Power markets label an hour by its end, on the clock that held a millisecond earlier.
    const shift = [0, 1].find((one) => explains(changes, one));
    if (shift === undefined) continue;
    return { zone, instants: instantsOf(times, changes, shift), localAt: (time) => time + offsetAt(time - shift) };
  }
  return undefined;
}
