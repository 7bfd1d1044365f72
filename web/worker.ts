// Does the page's work off its main thread, through the same commands that the terminal runs.

import { READING } from '../src/api/options.ts';
import { perform } from '../src/api/perform.ts';
import { tidyRows } from '../src/api/results.ts';
import { operations } from '../src/api/table.ts';
import { flagsOf, hyphenated } from '../src/apps/cli/flags.ts';
import { reportOf } from '../src/apps/cli/report.ts';
import { instantOf, type Label } from '../src/data/calendar.ts';
import { csvOf } from '../src/data/csv.ts';
import { DAY } from '../src/data/dates.ts';
import { frameOf, type Table } from '../src/data/frame.ts';
import { checkSize } from '../src/data/read/bytes.ts';
import { parseTable } from '../src/data/read/parse.ts';
import { InputError, unknownName } from '../src/errors.ts';
import { findGpu } from '../src/runtime/adapters.ts';
import type { Progress } from '../src/runtime/context.ts';
import type { Fields, Order, Outcome, Reply, Tasks } from './messages.ts';

/** Milliseconds between reports of progress. */
const PULSE = 50;

const reply = (message: Reply): void => postMessage(message);

let nextPulse = 0;

function onProgress(progress: Progress): void {
  if (performance.now() < nextPulse) return;
  nextPulse = performance.now() + PULSE;
  reply({ progress });
}

async function tableOf(file: File, fields: Fields): Promise<Table> {
  checkSize(file.size);
  return parseTable(await file.arrayBuffer(), fields);
}

/** The usual season of these times: 4 quarters, 12 months, 52 weeks, 7 days or 24 hours, and 12 if they do not tell. */
function seasonOf(time: readonly Label[]): number {
  if (typeof time[0] === 'number') return 12;
  const days = (instantOf(time[time.length - 1]) - instantOf(time[0])) / DAY / (time.length - 1);
  return days > 60 ? 4 : days > 20 ? 12 : days > 5 ? 52 : days > 1.2 ? 5 : days > 0.9 ? 7 : 24;
}

/** The library of holidays is large and has a licence of its own, so it lies beside the page and is fetched on first use. */
async function loadHolidays(): Promise<void> {
  await import(new URL('holidays.js', import.meta.url).href).catch(() => {
    throw new InputError(
      'holidays( ) needs holidays.js beside this page. It is dist/umd.min.js of the package date-holidays.',
    );
  });
}

async function run({ verb, fields, file, formula }: Order): Promise<Outcome> {
  const command = operations.find(({ name }) => hyphenated(name) === verb);
  if (!command)
    throw unknownName(
      'verb',
      verb,
      operations.map(({ name }) => hyphenated(name)),
    );
  const given = flagsOf(command).flatMap(({ name, usage, parse }) => {
    const [flag, placeholder] = usage.split(' ');
    const text = fields[name];
    if (!text) return [];
    return [{ name, words: placeholder ? [flag, text] : [flag], value: !placeholder || (parse?.(text) ?? text) }];
  });
  const own = given.filter(({ name }) => !(name in READING));
  const options = { ...Object.fromEntries(own.map(({ name, value }) => [name, value])), onProgress };
  if (/\bholidays\s*\(/.test(formula ?? '')) await loadHolidays();
  const table = file && (await tableOf(file, fields));
  const { result, model } = await perform(command, { description: formula, table, options, wantsRows: true });
  const words = [verb, ...(file && formula ? [file.name, formula] : []), ...given.flatMap((flag) => flag.words)];
  return {
    report: await reportOf({ command, words, options, model, result }),
    json: new Blob([JSON.stringify(result)], { type: 'application/json' }),
    csv: command.rows && new Blob([...csvOf(tidyRows(command, result))], { type: 'text/csv' }),
  };
}

const tasks: Tasks = {
  adapter: async () => (await findGpu())?.info,
  async outline({ file, fields }) {
    const table = await tableOf(file, fields);
    const { names, timeColumns, time, notes } = frameOf(table);
    const holdsNumbers = (name: string): boolean => Array.prototype.some.call(table[name], Number.isFinite);
    const span = `${file.name}: ${time.length.toLocaleString('en')} rows, from ${time[0]} to ${time.at(-1)}.`;
    return {
      columns: names.filter((name) => !timeColumns.includes(name) && holdsNumbers(name)),
      summary: [span, ...notes].join(' '),
      season: seasonOf(time),
    };
  },
  run,
};

self.onmessage = ({ data: { task, input } }: MessageEvent<{ task: keyof Tasks; input: never }>): void => {
  tasks[task](input).then(
    (value) => reply({ value }),
    (error: Error) => reply({ error: error.message }),
  );
};
