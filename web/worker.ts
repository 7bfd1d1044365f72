// Does the page's work off its main thread, through the same commands that the terminal runs.

import { type Call, type Command, flagsOf, nameOf } from '../src/apps/cli/command.ts';
import { bench } from '../src/apps/cli/commands/bench.ts';
import { bootstrap } from '../src/apps/cli/commands/bootstrap.ts';
import { fit } from '../src/apps/cli/commands/fit.ts';
import { forecast } from '../src/apps/cli/commands/forecast.ts';
import { smooth } from '../src/apps/cli/commands/smooth.ts';
import { reportOf } from '../src/apps/cli/report.ts';
import { instantOf, type Label } from '../src/data/calendar.ts';
import { csvOf } from '../src/data/csv.ts';
import { DAY } from '../src/data/dates.ts';
import { frameOf, type Table } from '../src/data/frame.ts';
import { checkSize, parseTable } from '../src/data/read/parse.ts';
import { unknownName } from '../src/errors.ts';
import { model } from '../src/model/model.ts';
import { findGpu } from '../src/runtime/adapters.ts';
import type { Progress } from '../src/runtime/context.ts';
import type { Fields, Order, Outcome, Reply, Tasks } from './messages.ts';

const COMMANDS: readonly Command[] = [fit, smooth, forecast, bootstrap, bench];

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

async function run({ verb, fields, file, formula }: Order): Promise<Outcome> {
  const command = COMMANDS.find((one) => nameOf(one) === verb);
  if (!command) throw unknownName('verb', verb, COMMANDS.map(nameOf));
  const given = flagsOf(command).flatMap((flag) => {
    const name = nameOf(flag);
    const text = fields[nameOf(flag).slice(2)];
    if (!text) return [];
    const isSwitch = flag.usage === name;
    return [{ name, words: isSwitch ? [name] : [name, text], value: isSwitch || (flag.parse?.(text, name) ?? text) }];
  });
  const flags = Object.fromEntries(given.map(({ name, value }) => [name.slice(2), value]));
  // The CSV is always offered, and a command may keep its rows only if it has somewhere to put them.
  const options = { ...flags, keep: true, onProgress };
  const args = file && formula ? [file.name, formula] : [];
  const table = file && (await tableOf(file, fields));
  const made = table && model(formula as string, table, options as object);
  const call = { options, args, table: async () => table, model: async () => made };
  const result = (await command.run(call as unknown as Call<never>)) as object;
  const words = [verb, ...args, ...given.flatMap((flag) => flag.words)];
  return {
    report: await reportOf({ command, words, options, model: made, result }),
    json: new Blob([JSON.stringify(result)], { type: 'application/json' }),
    csv: command.rows && new Blob([...csvOf(command.rows(result))], { type: 'text/csv' }),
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
