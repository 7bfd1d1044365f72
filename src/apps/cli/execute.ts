// Runs one command: reads its input, shows its progress, and writes its result.

import { resolve } from 'node:path';
import { formatEstimates } from '../../api/estimates.ts';
import { perform } from '../../api/perform.ts';
import { blocksOf, tidyRows } from '../../api/results.ts';
import { footer } from '../../api/text.ts';
import type { Result } from '../../call/run.ts';
import { checkOutput, writeWhole } from '../../data/node/write.ts';
import { InputError } from '../../errors.ts';
import type { Progress } from '../../runtime/context.ts';
import { checkEndings, documentFormat } from './endings.ts';
import type { Command } from './flags.ts';
import { inputOf } from './input.ts';
import type { Run } from './report.ts';

interface Flags {
  readonly model?: string;
  readonly save?: string;
  readonly json?: boolean;
  readonly out?: string;
  readonly report?: string;
}

/** One line that rewrites itself on a terminal, and elsewhere a line every few seconds. Short work shows none. */
function progressLine(): { show: (progress: Progress) => void; clear: () => void } {
  const { isTTY } = process.stderr;
  let next = performance.now() + (isTTY ? 500 : 2000);
  let shown = false;
  return {
    show({ stage, done, total }) {
      if (performance.now() < next) return;
      next = performance.now() + (isTTY ? 100 : 5000);
      shown = true;
      const text = `${stage}: ${Math.floor((100 * done) / total)}%`;
      process.stderr.write(isTTY ? `\r\x1b[K${text}` : `${text}\n`);
    },
    clear: () => shown && isTTY && process.stderr.write('\r\x1b[K'),
  };
}

/** The flags that name a file to write. */
const OUTPUTS = ['out', 'report', 'save', 'checkpoint'];

/** Refuses, before any work, an output that cannot be written, or that any other word of the call names too. */
function checkOutputs(args: readonly string[], flags: object): void {
  const texts = Object.entries(flags).filter(([, value]) => typeof value === 'string');
  const inputs = [...args, ...texts.filter(([name]) => !OUTPUTS.includes(name)).map(([, text]) => text)];
  const outputs = texts.filter(([name]) => OUTPUTS.includes(name));
  for (const [name, path] of outputs) {
    checkOutput(path, inputs);
    const [other] = outputs.find(([, one]) => resolve(one) === resolve(path)) ?? [];
    if (other !== name) throw new InputError(`--${other} and --${name} both name "${path}". Give each its own file.`);
  }
}

async function writeReport(path: string, run: Run): Promise<void> {
  const [{ reportOf }, { htmlOf }, { parseHTML }] = await Promise.all([
    import('./report.ts'),
    import('../report/page.ts'),
    import('linkedom'),
  ]);
  await writeWhole(path, htmlOf(await reportOf(run), parseHTML('<html></html>').document));
}

/** Resolves to the exit status. */
export async function execute(
  command: Command,
  args: readonly string[],
  flags: Flags,
  signal: AbortSignal,
): Promise<number> {
  checkOutputs(args, flags);
  const format = documentFormat(command.name, flags.out);
  checkEndings(format ? { ...flags, out: undefined } : flags);
  const progress = progressLine();
  const { json, out, report, save, ...others } = flags;
  if (save && 'by' in others) throw new InputError('--save keeps one fit, and does not go with --by. Use --where.');
  if (save && 'dryRun' in others) throw new InputError('--save does not go with --dry-run. Leave one out.');
  const { operation, ...input } = await inputOf(command, args, others);
  const options = {
    ...input.options,
    ...(save && command.state === 'makes' && { keep: true }),
    signal,
    onProgress: progress.show,
  };
  const performed = await perform(operation, { ...input, options, wantsRows: !!out }).finally(progress.clear);
  const result: Partial<Result & { converged: boolean; state: object }> = performed.result;
  if (command.state) Object.defineProperty(result, 'state', { enumerable: false });

  // The result is printed first, so that it survives a file that cannot be written.
  for (const warning of result.warnings ?? []) process.stderr.write(`Warning: ${warning}\n`);
  const text = json ? JSON.stringify(result) : [...blocksOf(result, operation.print), ...footer(result)].join('\n\n');
  // A server with nothing to print keeps standard output for its protocol.
  if (command.print || !command.serves) process.stdout.write(`${text}\n`);
  if (save && operation.save && performed.model) {
    await writeWhole(save, `${JSON.stringify(await operation.save(performed.model, result), null, 2)}\n`);
  }
  if (out && format) await writeWhole(out, formatEstimates(result as never, { format }));
  else if (out) await writeWhole(out, (await import('../../data/csv.ts')).csvOf(tidyRows(operation, result)));
  if (report) {
    await writeReport(report, { command, words: process.argv.slice(2), options, ...performed }).finally(progress.clear);
  }
  // A state moves on last of all, so that a call that has failed can be made again.
  if (command.state && result.state) await writeWhole(save ?? args[0], `${JSON.stringify(result.state, null, 2)}\n`);
  return result.converged === false ? 1 : 0;
}
