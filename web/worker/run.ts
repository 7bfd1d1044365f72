// Runs an order as the command would run its line.

import type { Operation } from '../../src/api/operation.ts';
import { READING } from '../../src/api/options.ts';
import { perform } from '../../src/api/perform.ts';
import { tidyRows } from '../../src/api/results.ts';
import { flagsOf, hyphenated, operationFor } from '../../src/apps/cli/flags.ts';
import { reportOf, textReportOf } from '../../src/apps/cli/report.ts';
import type { Report } from '../../src/apps/report/figure.ts';
import { csvOf } from '../../src/data/csv.ts';
import { InputError } from '../../src/errors.ts';
import type { Progress } from '../../src/runtime/context.ts';
import { operationNamed, withoutFlags } from '../fields.ts';
import type { News, Order, Outcome } from '../messages.ts';
import { described, tableOf } from './input.ts';

/** Milliseconds between reports of progress. */
const PULSE = 80;

/** The name under which the page offers a model file. */
const MODEL_FILE = 'model.json';

/** The options as the library takes them, and the words of the command line that would give the same result. */
async function lineOf(command: Operation, { fields, tables, descriptions, source }: Order) {
  const { argument, takes, state } = command;
  const { time, sheet, ...notation } = fields;
  const options: Record<string, unknown> = argument ? { [argument]: fields[argument] } : {};
  const file = takes === 'models' || state === 'moves' ? [MODEL_FILE] : ['--model', MODEL_FILE];
  const models = descriptions.flatMap((one) => ('formula' in one ? [one.formula] : file));
  const data = source ? [source.name] : [];
  const words = [hyphenated(command.name), ...(state === 'moves' ? [...models, ...data] : [...data, ...models])];
  if (argument) words.push(fields[argument]);
  for (const { name, usage, parse } of flagsOf(command)) {
    const [flag, placeholder] = usage.split(' ');
    const text = tables[name]?.name ?? fields[name];
    if (!text || name === 'save') continue;
    words.push(flag, ...(placeholder ? [text] : []));
    if (tables[name]) options[name] = await tableOf(tables[name], notation);
    else if (!placeholder) options[name] = !flag.startsWith('--no-');
    else if (!(name in READING)) options[name] = parse?.(text) ?? text;
  }
  return { options, words };
}

const inPageWords = (report: Report): Report => ({
  ...report,
  warnings: report.warnings.map(withoutFlags),
  text: report.text.map(withoutFlags),
});

const jsonBlob = (value: unknown): Blob => new Blob([JSON.stringify(value)], { type: 'application/json' });

export async function run(order: Order, tell: (news: News) => void): Promise<Outcome> {
  const { source, fields } = order;
  const command = operationNamed(order.operation);
  const { options: given, words } = await lineOf(command, order);
  const operation = operationFor(command, given);
  if (fields.save && fields.by) throw new InputError('--save keeps one result. Choose one group.');
  if (command.state === 'moves' && 'formula' in order.descriptions[0])
    throw new InputError('An update needs a state that filter has saved. Open one under “Own dynamics”.');
  if (command.takes === 'models' && order.descriptions.length < 2)
    throw new InputError('A comparison needs a second model. Write its formula under “Other models”.');

  let nextPulse = 0;
  function onProgress(progress: Progress): void {
    if (performance.now() < nextPulse && progress.done < progress.total) return;
    nextPulse = performance.now() + PULSE;
    tell({ progress });
  }
  const descriptions = await Promise.all(order.descriptions.map(described));
  const { result, model } = await perform(operation, {
    description: command.takes === 'models' ? descriptions : descriptions[0],
    table: source && (await tableOf(source, fields)),
    options: { ...given, onProgress, ...(fields.save && command.state === 'makes' && { keep: true }) },
    wantsRows: true,
  });

  const { state, ...rest } = result as { state?: object };
  const stem = hyphenated(command.name);
  const saved = command.state ? state : fields.save && model && (await operation.save?.(model, result));
  const csv = operation.rows && new Blob([...csvOf(tidyRows(operation, result))], { type: 'text/csv' });
  const files = [
    ...(csv ? [{ label: 'CSV', name: `${stem}.csv`, content: csv }] : []),
    { label: 'JSON', name: `${stem}.json`, content: jsonBlob(command.state ? rest : result) },
    ...(saved ? [{ label: `saved ${stem}`, name: `saved-${stem}.json`, content: jsonBlob(saved) }] : []),
  ];
  const done = { command, words, options: given, model, result };
  const text = textReportOf(done);
  tell({ early: { report: inPageWords(text), files } });
  return { report: inPageWords(await reportOf(done, text)), files };
}
