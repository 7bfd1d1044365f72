// Runs one command: reads its input, shows its progress, and writes its result.

import { resolve } from 'node:path';
import type { Progress } from '../engine/context.ts';
import { InputError } from '../errors.ts';
import { checkOutput, writeWhole } from '../io/write.ts';
import type { ModelOptions } from '../model/model.ts';
import type { Result } from '../verbs/run.ts';
import type { Call, Command } from './command.ts';
import { callOf } from './input.ts';

interface Flags extends ModelOptions {
  readonly json?: boolean;
  readonly out?: string;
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

function footer({ observations, device, seconds }: Partial<Result>): string[] {
  if (!device) return [];
  const where = device.backend === 'cpu' ? 'the CPU' : `${device.name} (WebGPU${device.software ? ', software' : ''})`;
  return [`${observations} observations; ${seconds?.toFixed(2)} s on ${where}`];
}

/** The flags that name a file to write. */
const OUTPUTS = ['out', 'report', 'save'];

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

/** Resolves to the exit status. */
export async function execute(
  command: Command,
  args: readonly string[],
  flags: Flags,
  signal: AbortSignal,
): Promise<number> {
  checkOutputs(args, flags);
  const progress = progressLine();
  const call = callOf(args, { ...flags, signal, onProgress: progress.show });
  const result = (await command.run(call as Call<never>).finally(progress.clear)) as Partial<
    Result & { converged: boolean }
  >;
  if (flags.out && command.rows) {
    const { csvOf } = await import('../io/csv.ts');
    await writeWhole(flags.out, csvOf(command.rows(result)));
  }
  for (const warning of result.warnings ?? []) process.stderr.write(`Warning: ${warning}\n`);
  process.stdout.write(
    `${flags.json ? JSON.stringify(result) : [...command.print(result), ...footer(result)].join('\n\n')}\n`,
  );
  return result.converged === false ? 1 : 0;
}
