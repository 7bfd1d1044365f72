// Any command's result as a report.

import { version } from '../../../package.json';
import { deviceName, footer, table } from '../../api/text.ts';
import type { Result } from '../../call/run.ts';
import type { Model } from '../../model/structure.ts';
import type { Report } from '../report/figure.ts';
import { operationFigures } from '../report/operations.ts';
import { type Job, verbFigures } from '../report/verbs.ts';
import { type Command, hyphenated } from './flags.ts';

/** A command that has run. */
export interface Run {
  readonly command: Command;
  /** What follows `kalmont` on the command line that repeats it. */
  readonly words: readonly string[];
  readonly options: Job['options'];
  /** The model, if the command made one. */
  readonly model?: Model;
  readonly result: Partial<Result> & { readonly params?: object };
}

const MOST_FIGURES = 48;

/** A word as a POSIX shell reads it back. */
function shellWord(word: string): string {
  if (/^[\w%+,./:=@-]+$/.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", String.raw`'\''`)}'` : `"${word}"`;
}

/** A report is passed around, so it names a queue without the user and the password. */
const withoutPassword = (word: string): string => word.replace(/(rediss?:\/\/).*@/is, '$1');

/** The parameters behind a result that does not print them, as those with standard errors do. */
function parametersOf({ params = {}, se }: { params?: object; se?: unknown }): string[] {
  // Those of a panel are whole matrices.
  const rows = Object.entries(params).filter(([, value]) => typeof value === 'number');
  return rows.length > 0 && !se ? [table([['parameter', 'value'], ...rows])] : [];
}

/** The series that a method on a table was given as its argument. */
const subjectOf = ({ series }: { series?: unknown }): string | undefined =>
  typeof series === 'string' ? series : undefined;

export async function reportOf({ command, words, options, model, result }: Run): Promise<Report> {
  const verb = hyphenated(command.name);
  const warnings = [...(result.warnings ?? [])];
  const own = model ? await verbFigures(verb, { model, options, result } as Job, (one) => warnings.push(one)) : [];
  const figures = own.length > 0 ? own : operationFigures(command, result);
  if (figures.length > MOST_FIGURES) warnings.push(`The first ${MOST_FIGURES} of ${figures.length} figures are shown.`);
  const printed = command.print?.(result) ?? [];
  return {
    title: `${verb}: ${model?.title ?? subjectOf(options as object) ?? command.summary}`,
    warnings,
    text: [...parametersOf(result).filter((text) => !printed.includes(text)), ...printed, ...footer(result)],
    figures: figures.slice(0, MOST_FIGURES),
    provenance: {
      Command: ['kalmont', ...words.map(withoutPassword)].map(shellWord).join(' '),
      ...(result.device && { Seed: String(options.seed ?? 1), Device: deviceName(result.device) }),
      Version: `Kalmont ${version}`,
    },
  };
}
