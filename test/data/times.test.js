// Dates in parts, changes of the clock, opening hours and working days, and times that stand twice.

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { frameOf } from '../../src/data/frame.ts';
import { range } from '../../src/math/vector.ts';
import { addModels } from '../../src/model/combine.ts';
import { model } from '../../src/model/model.ts';
import { forecast } from '../../src/verbs/forecast.ts';
import { loglik } from '../../src/verbs/loglik.ts';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

const dayAt = (time) => new Date(time).toISOString().slice(0, 10);
const timeAt = (time) => new Date(time).toISOString().slice(0, 19).replace('T', ' ');
const weekday = (time) => new Date(time).getUTCDay();
const every = (step, first, count) => range(count).map((t) => Date.parse(first) + t * step);
const withSeries = (columns) => ({ ...columns, y: Object.values(columns)[0].map((_, t) => 5 + Math.sin(t * t)) });
const framed = (columns, steps = 0, seasons = []) => frameOf(withSeries(columns), undefined, { steps }, seasons);
const split = (text) => text.split(' | ');

describe("a spreadsheet's serial numbers", () => {
  const serial = (time, digits = 10) => Number((time / DAY + 25_569).toFixed(digits));
  const hours = every(HOUR, '2023-10-28T20:00Z', 30);

  it.each([
    ['ds', hours, 10],
    ['ds', every(DAY, '2023-01-05', 10), 0],
    ['read at', hours, 4],
    ['time', every(HOUR / 4, '2023-01-05', 10), 6],
    ['time', hours.toSpliced(6, 0, hours[6]), 10],
  ])('in a column "%s" are the times that they stand for', (name, times, digits) => {
    const found = framed({ [name]: times.map((time) => serial(time, digits)) }, 2);
    expect(found.time).toEqual(framed({ date: times.map(timeAt) }, 2).time);
    expect(found.notes.join()).toContain("a spreadsheet's dates");
  });

  it('are refused with a repeated hour that no change of the clock explains', () => {
    const time = every(HOUR, '2023-06-01', 30).map((one) => serial(one));
    expect(() => framed({ time: time.with(7, time[6]) })).toThrow('have the same date, 2023-06-01 06:00:00');
  });

  it('are not seen in prices or Julian days', () => {
    const dow = range(30).map((t) => 35_000 + Math.round(40 * Math.sin(t * t)) / 4);
    expect(framed({ dow, mjd: range(30).map((t) => 50_000 + t / 4) }).time).toEqual(range(30).map((t) => t + 1));
  });
});

it('says so if a column of times is passed over for one repeat', () => {
  expect(framed({ time: range(30).with(7, 6) }).notes.join()).toMatch(/"time" was not read as times.*row 8/);
  expect(framed({ day: range(90).map((t) => (t % 30) + 1) }).notes).toEqual([]);
});

describe('dates in parts', () => {
  it.each([
    [{ year: [2020, 2020, 2021], week: [52, 53, 1] }, '2020-12-21 | 2020-12-28 | 2021-01-04'],
    [{ YEAR: [2014, 2014, 2015], WEEK: [52, 53, 1] }, '2014-12-21 | 2014-12-28 | 2015-01-04'],
    [{ year: [2015, 2015, 2016], week: [51, 52, 1] }, '2015-12-20 | 2015-12-27 | 2016-01-03'],
    [{ 'MMWR Year': [2018, 2018], 'MMWR Week': [1, 2] }, '2017-12-31 | 2018-01-07'],
    [{ year: [2018, 2018], month: [1, 1], week: ['W1', 'W2'] }, '2018-01-01 | 2018-01-08'],
    [{ year_week: ['2020-53', '2021-01'] }, '2020-12-28 | 2021-01-04'],
    [{ epiweek: [201453, 201501] }, '2014-12-28 | 2015-01-04'],
    [{ YEAR: [2020, 2020, 2021], DOY: [365, 366, 1] }, '2020-12-30 | 2020-12-31 | 2021-01-01'],
    [{ date: ['2021-031', '2021-032'] }, '2021-01-31 | 2021-02-01'],
    [{ year: [20, 20], month: [3, 3], day: [1, 2] }, '2020-03-01 | 2020-03-02'],
    [{ YEAR: [2020, 2020], MO: [3, 3], DY: [1, 1], HR: [0, 1] }, '2020-03-01 00:00:00 | 2020-03-01 01:00:00'],
    [{ date: ['2020-03-01', '2020-03-01'], hour: [23, 24] }, '2020-03-01 23:00:00 | 2020-03-02 00:00:00'],
    [{ date: ['2020-03-01', '2020-03-02'], time: ['7:10', '8:05'] }, '2020-03-01 07:10:00 | 2020-03-02 08:05:00'],
    [{ date: [20200301, 20200301], time: [930, 1000] }, '2020-03-01 09:30:00 | 2020-03-01 10:00:00'],
    [
      { '#YY': [2020, 2020], MM: [3, 3], DD: [1, 1], hh: [7, 7], mm: [0, 10] },
      '2020-03-01 07:00:00 | 2020-03-01 07:10:00',
    ],
  ])('%j', (columns, wanted) => {
    expect(framed(columns).time).toEqual(split(wanted));
  });

  it('a day, a week or an hour beside times that do not repeat is a measurement', () => {
    expect(framed({ year: [2001, 2002, 2003], doy: [95, 101, 88], week: [14, 15, 13] }).time).toEqual([
      2001, 2002, 2003,
    ]);
    expect(framed({ date: ['2020-03-02', '2020-03-03'], hour: [18, 17] }).time).toEqual(['2020-03-02', '2020-03-03']);
  });

  it('weeks of no standard are put in order, with a note', () => {
    const { column, notes } = framed({ year: [2019, 2018, 2018], week: [0, 51, 52] });
    expect([...column('week')]).toEqual([51, 52, 0]);
    expect(notes[0]).toMatch(/neither ISO nor MMWR/);
  });

  it('any run of ISO weeks is dated by its Mondays', () => {
    const check = (offset, count) => {
      const mondays = every(7 * DAY, '1990-01-01', offset + count).slice(offset);
      const year = mondays.map((monday) => new Date(monday + 3 * DAY).getUTCFullYear());
      const week = mondays.map((monday, t) => 1 + Math.floor((monday + 3 * DAY - Date.UTC(year[t], 0)) / (7 * DAY)));
      expect(framed({ year, week }).time).toEqual(mondays.map(dayAt));
    };
    fc.assert(fc.property(fc.nat(2000), fc.integer({ min: 3, max: 120 }), check), { seed: 1, numRuns: 40 });
  });
});

describe('local times', () => {
  const localIn = (timeZone) =>
    new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' }).format;

  it.each([
    ['Europe/Paris', '2023-10-27', HOUR, 96],
    ['Europe/Paris', '2023-03-24', HOUR, 96],
    ['Europe/Dublin', '2022-10-29', HOUR / 2, 96],
    ['America/Denver', '2005-03-01', HOUR, 6500],
    ['Australia/Melbourne', '2021-04-02', HOUR / 4, 400],
  ])('in %s from %s are consecutive, in either order', (zone, first, step, count) => {
    const all = every(step, first, count + 2).map((time) => localIn(zone)(time));
    const table = { time: all.slice(0, count), y: range(count) };
    for (const rows of [table, { time: table.time.toReversed(), y: table.y.toReversed() }]) {
      const { time, column, notes } = frameOf(rows, undefined, { steps: 2 });
      expect(time).toEqual(all);
      expect([...column('y')].slice(0, count)).toEqual(table.y);
      expect(notes.at(-1)).toMatch(/clocks change/);
    }
  });

  it('a forecast crosses the next change', () => {
    const all = every(HOUR, '2023-03-25', 5300).map((time) => localIn('Europe/Rome')(time));
    expect(framed({ time: all.slice(0, 100) }, 5200).time).toEqual(all);
  });

  it('the regressors of a repeated hour in the future keep their order', async () => {
    const all = every(HOUR, '2023-03-25', 5240).map((time) => localIn('Europe/Rome')(time));
    const x = all.map((_, t) => t);
    const built = model('y ~ x', { time: all.slice(0, 5225), x: x.slice(0, 5225), y: x.slice(0, 5225) });
    const future = { time: all.slice(5225), x: x.slice(5225) };
    expect(new Set(future.time).size).toBe(14);
    expect((await forecast(built, { params: { 'noise.sd': 1 }, future })).mean.map(Math.round)).toEqual(future.x);
  });

  it('hours may be labelled by their ends', () => {
    const { time, notes } = framed({ date: range(5).fill('2014-11-02'), hour: [1, 2, 2, 3, 4] });
    expect(time).toHaveLength(5);
    expect(notes).toEqual([expect.stringContaining('America/New_York')]);
  });

  it('an hour that repeats or is absent on another day is a duplicate or a gap', () => {
    const time = every(HOUR, '2023-10-20', 72).map(timeAt);
    expect(() => framed({ time: time.toSpliced(50, 0, time[50]) })).toThrow(/same date, 2023-10-22 02:00/);
    expect(framed({ time: time.toSpliced(50, 1) }).time).toEqual(time);
  });

  it('the hour of the change is a gap like the others in a series that has many', () => {
    const time = every(HOUR, '2023-03-25', 96).map(timeAt);
    expect(framed({ time: time.filter((_, t) => t % 10 !== 6) }).time).toEqual(time);
  });
});

describe('opening hours and working days', () => {
  const hourOf = (time) => (time % DAY) / HOUR;
  const shop = (time) => weekday(time) > 0 && hourOf(time) >= 9 && hourOf(time) < 16;

  it.each([
    ['a shop', HOUR / 2, shop],
    ['a shop with a short Saturday', HOUR, (time) => shop(time) && (weekday(time) < 6 || hourOf(time) < 13)],
    ['an exchange that stops for lunch', HOUR / 2, (time) => shop(time) && weekday(time) < 6 && hourOf(time) !== 12],
    ['a market from Sunday night to Friday night', HOUR, (time) => (weekday(time + 2 * HOUR) + 6) % 7 < 5],
    ['a plant that stops on Sundays', HOUR, (time) => weekday(time) > 0],
    ['a week from Sunday to Thursday', DAY, (time) => weekday(time) < 5],
    ['a week of six days', DAY, (time) => weekday(time) > 0],
    ['Mondays, Wednesdays and Fridays', DAY, (time) => [1, 3, 5].includes(weekday(time))],
  ])('%s goes on in its own times, and a seasonal makes gaps of the rows that it lacks', (_, step, isOpen) => {
    const open = every(step, '2023-01-02', (70 * DAY) / step).filter(isOpen);
    const all = open.map(step === DAY ? dayAt : timeAt);
    const perWeek = all.length / 10;
    const check = (count, absent) => {
      const time = all.slice(0, count).toSpliced(absent, 1);
      const plain = framed({ time }, perWeek);
      expect(plain.time).toEqual([...time, ...all.slice(count, count + perWeek)]);
      expect(plain.notes).toEqual([]);
      expect(framed({ time }, perWeek, [perWeek]).time).toEqual(all.slice(0, count + perWeek));
    };
    const counts = fc.integer({ min: 6 * perWeek, max: 9 * perWeek });
    fc.assert(fc.property(counts, fc.integer({ min: 1, max: 5 * perWeek }), check), { seed: 1, numRuns: 5 });
  });

  it("an exchange's hours in UTC follow its summer time", () => {
    const hourIn = new Intl.DateTimeFormat('en', { timeZone: 'America/Chicago', hour: 'numeric', hourCycle: 'h23' })
      .format;
    const open = every(HOUR, '2024-02-05', 24 * 42).filter(
      (time) => weekday(time) % 6 > 0 && hourIn(time) > 8 && hourIn(time) < 15,
    );
    const all = open.map((time) => `${timeAt(time)}Z`);
    expect(framed({ time: all.slice(0, -12) }, 12, [6])).toMatchObject({ time: all, notes: [] });
  });

  const workdays = every(DAY, '2023-01-02', 56)
    .filter((time) => weekday(time) % 6 > 0)
    .map(dayAt);
  const full = withSeries({ date: workdays });
  const isHoliday = (t) => t === 10 || t === 35;
  const emptied = { ...full, y: full.y.map((value, t) => (isHoliday(t) ? null : value)) };
  const absent = { date: full.date.filter((_, t) => !isHoliday(t)), y: full.y.filter((_, t) => !isHoliday(t)) };
  const params = { 'level.sd': 0.2, 'seasonal.sd': 0.1, 'noise.sd': 1 };

  it('a holiday with no row gives the forecast of an empty cell', async () => {
    const [wanted, found] = await Promise.all(
      [emptied, absent].map((data) => forecast(model('y ~ level + seasonal(5)', data), { params, steps: 6 })),
    );
    expect([found.time, found.mean]).toEqual([wanted.time, wanted.mean]);
    expect(found.warnings).toEqual([expect.stringMatching(/skip 2 periods, first 2023-01-16/)]);
  });

  it.each(['y ~ arima(0,1,1, 0,1,1, 5)', 'y ~ level + seasonal(trig, period=2 * 5)', 'y ~ level + wave(2.5)'])(
    'so it does in %s',
    (formula) => expect(model(formula, absent).time).toEqual(workdays),
  );

  it('and in a sum of models, of which one has the seasonal', async () => {
    const sum = addModels(model('y ~ level', absent), model('y ~ seasonal(5)', absent));
    const [wanted, found] = await Promise.all(
      [model('y ~ level + seasonal(5)', emptied), sum].map((one) => forecast(one, { params, steps: 3 })),
    );
    expect([found.time, found.mean]).toEqual([wanted.time, wanted.mean]);
  });

  it('returns skip holidays, and run across them where a seasonal keeps their places', async () => {
    const plain = model('returns(y) ~ sv()', absent);
    expect(plain.time).toEqual(absent.date.slice(1));
    for (const data of [absent, emptied]) {
      const seasonal = model('returns(y) ~ seasonal(5)', data);
      expect(seasonal.time).toEqual(workdays.slice(1));
      expect(seasonal.y.data.filter((value) => !Number.isNaN(value))).toEqual(plain.y.data);
    }
  });

  it("the future's regressors keep to their dates", async () => {
    const built = model('y ~ level + seasonal(5) + x', { ...full, x: full.y.map(Math.cos) });
    const future = { date: ['2023-02-27', '2023-03-01', '2023-03-02'], x: [1, 2, 3] };
    await expect(forecast(built, { params, future })).rejects.toThrow(/no single row for 2023-02-28/);
  });

  it('a stray Saturday shifts no seasonal, and is still counted by rows', async () => {
    const data = { date: full.date.toSpliced(5, 0, '2023-01-07'), y: full.y.toSpliced(5, 0, 99) };
    const formula = 'y ~ level + seasonal(5)';
    const [wanted, found] = await Promise.all([full, data].map((one) => loglik(model(formula, one), { params })));
    expect(found.loglik).toBe(wanted.loglik);
    expect(found.warnings).toEqual([expect.stringMatching(/1 row.* left out, first 2023-01-07/)]);
    expect(model(formula, data, { rows: '7:20' }).time[0]).toBe('2023-01-09');
  });

  it('a period that does not fit the week gets a warning', () => {
    const warned = (time, period) => framed({ time }, 0, [period]).notes.some((note) => /does not fit/.test(note));
    expect([5, 10, 21, 252, 261, 6, 7, 365.25].filter((period) => warned(workdays, period))).toEqual([6, 7, 365.25]);
    const days = every(DAY, '2023-01-02', 30).map(dayAt);
    expect([5, 7, 3.5, 365.25].filter((period) => warned(days, period))).toEqual([5]);
    const halfHours = every(HOUR / 2, '2023-01-02', 1000)
      .filter(shop)
      .map(timeAt);
    expect([14, 84, 48, 72].filter((period) => warned(halfHours, period))).toEqual([48, 72]);
  });
});

describe('times that stand twice', () => {
  const months = range(12).map((t) => `2020-${t + 1}`);
  const twice = months.flatMap((month) => [month, month]);
  const messageOf = (columns) => {
    try {
      return framed(columns).notes.join();
    } catch ({ message }) {
      return message;
    }
  };

  it.each([
    [{ date: twice, region: twice.map((_, t) => ['North', 'Far South'][t % 2]) }, /--by region .*--where region=North/],
    [{ date: [...months, ...months], 'store id': twice.map((_, t) => (t < 12 ? 7 : 9)) }, /--by "store id"/],
    [{ year: [2018, 2018, 2018, 2018], week: [1, 1, 2, 2], REGION: ['A', 'B', 'A', 'B'] }, /2018-01-01.*--by REGION/],
    [{ t: [1, 2, 3, 1, 2, 3], unit: [...'aaabbb'] }, /"t" repeat.*--by unit/],
    [
      {
        date: [...twice, ...twice],
        sex: range(48).map((t) => 'FM'[t % 2]),
        age: range(48).map((t) => 'ab'[+(t > 23)]),
      },
      /--by sex,age .*--where sex=F,age=a /,
    ],
  ])('in long table %# the labels are named', (columns, wanted) => {
    expect(messageOf(columns)).toMatch(wanted);
    expect(messageOf(columns)).not.toMatch(/--time none/);
  });

  it('the rows may be taken as they come only if they are one series, in order', () => {
    const tables = [months.toSpliced(3, 0, months[3]), months.with(3, '2020-13')];
    for (const date of tables) expect(messageOf({ date })).toMatch(/--time none/);
    for (const date of [...tables.map((one) => one.toReversed()), twice, twice.with(3, '2020-13')]) {
      expect(messageOf({ date })).toMatch(/same date|not a date/);
      expect(messageOf({ date })).not.toMatch(/--time none/);
    }
  });
});
