#!/usr/bin/env node
// The `kalmont` command. Exit status: 0 for a result, 2 for a fault in the call, 1 for a computation that failed.

import { CommanderError, Option, Command as Program } from 'commander';
import { description, version } from '../../package.json';
import { InputError } from '../errors.ts';
import { flagsOf } from './command.ts';
import { commands } from './commands/index.ts';
import { execute } from './execute.ts';

const INTERRUPTED = 130;

const cancellation = new AbortController();
// The first Ctrl-C lets the present batch end. A second one finds no handler, and kills the process.
process.once('SIGINT', () => cancellation.abort());
// A reader that has seen enough, such as `head`, is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exitCode = 1;
  });
}

const program = new Program('kalmont').description(description).version(version).exitOverride();
for (const command of commands) {
  const verb = program.command(command.usage).description(command.summary);
  for (const { usage, help, parse } of flagsOf(command)) {
    const option = new Option(usage, help);
    verb.addOption(parse ? option.argParser((text) => parse(text, option.long ?? usage)) : option);
  }
  verb.option('--json', 'print one JSON object');
  if (command.rows) verb.option('--out <FILE.csv>', 'write the result as CSV');
  if (!command.serves) verb.option('--report <FILE.html>', 'write a self-contained page with plots');
  verb.addHelpText('after', `\nExample:\n  kalmont ${command.example}`);
  verb.action(async () => {
    process.exitCode = await execute(command, verb.args, verb.opts(), cancellation.signal);
  });
}

try {
  await program.parseAsync();
} catch (error) {
  const { aborted } = cancellation.signal;
  if (error instanceof CommanderError) process.exitCode = error.exitCode && 2;
  else {
    process.stderr.write(aborted ? 'Stopped.\n' : `Error: ${(error as Error).message}\n`);
    process.exitCode = aborted ? INTERRUPTED : error instanceof InputError ? 2 : 1;
  }
}
