#!/usr/bin/env node
// The `kalmont` command. Exit status: 0 for a result, 2 for a fault in the call, 1 for a computation that failed.

import { CommanderError, Option, Command as Program } from 'commander';
import { version } from '../../../package.json';
import { InputError } from '../../errors.ts';
import { commandGroups } from './commands.ts';
import { isTabulated } from './endings.ts';
import { type Command, flagsOf, hyphenated, usageOf } from './flags.ts';
import { overview } from './overview.ts';

const INTERRUPTED = 130;

let interruption: AbortSignal | undefined;

// A reader that has seen enough, such as `head`, is no failure. A full disk is.
let unwritten = false;
process.stderr.on('error', () => {});
process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code === 'EPIPE' || unwritten) return;
  unwritten = true;
  process.stderr.write(`Error: Cannot write the result (${message}).\n`);
  process.exitCode = 1;
});

/** A flag that takes a list may be repeated, as in `--fix a=0 --fix b=1`. Of any other, the last value counts. */
function joined(before: unknown, value: unknown): unknown {
  if (typeof before !== 'object' || typeof value !== 'object') return value;
  return Array.isArray(before) ? before.concat(value) : { ...before, ...value };
}

function declare(program: Program, command: Command): void {
  const verb = program.command(usageOf(command)).description(command.summary);
  for (const { usage, help, parse } of flagsOf(command)) {
    const option = new Option(usage, help);
    verb.addOption(parse ? option.argParser((text, before) => joined(before, parse(text))) : option);
  }
  verb.option('--json', 'print one JSON object');
  const documents = isTabulated(command.name) ? ', or the estimates as FILE.md or FILE.tex' : '';
  if (command.rows) verb.option('--out <FILE.csv>', `write the result as CSV${documents}`);
  if (!command.serves) verb.option('--report <FILE.html>', 'write a self-contained page with plots');
  verb.addHelpText('after', `\nExample:\n  kalmont ${command.example}`);
  verb.action(async () => {
    // Ctrl-C is the usual end of a command that serves.
    interruption = (await import('./interrupt.ts')).watchInterrupts(command.serves ? 0 : INTERRUPTED);
    const { execute } = await import('./execute.ts');
    const status = await execute(command, verb.args, verb.opts(), interruption);
    process.exitCode = unwritten ? 1 : status;
  });
}

/** The parser's complaint in the style of our own, with the usual cause of stray words. */
function complaint(text: string): string {
  const hint = text.includes('too many arguments') ? 'Put the formula in quotes, as in "flow ~ level".\n' : '';
  return text.replace(/^error: (.)/, (_, first) => `Error: ${first.toUpperCase()}`) + hint;
}

try {
  const program = new Program('kalmont').version(version).exitOverride();
  program.configureOutput({ outputError: (text, write) => write(complaint(text)) });
  program.helpInformation = overview;
  const commands = Object.values(commandGroups).flat();
  const called = commands.find(({ name }) => hyphenated(name) === process.argv[2]);
  for (const command of called ? [called] : commands) declare(program, command);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && 2;
  else if (!interruption?.aborted) {
    process.stderr.write(`Error: ${(error as Error).message}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
