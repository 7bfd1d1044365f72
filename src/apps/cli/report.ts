// Any command's result as a report.

import { version } from '../../../package.json';
import { blocksOf, hasGroups, partsOf } from '../../api/results.ts';
import { deviceName, footer, shellWord, table } from '../../api/text.ts';
import { narrowed, split } from '../../call/groups.ts';
import type { Result } from '../../call/run.ts';
import type { Model } from '../../model/structure.ts';
import type { Figure, Report } from '../report/figure.ts';
import { operationFigures } from '../report/operations.ts';
import { type Job, verbFigures } from '../report/verbs.ts';
import { type Command, hyphenated } from './flags.ts';

/** A command that has run. */
export interface Run {
  readonly command: Command;
  /** What follows `kalmont` on the command line that repeats it, if it came from one. */
  readonly words?: readonly string[];
  readonly options: Job['options'];
  /** The model, if the command made one. */
  readonly model?: Model;
  readonly result: Partial<Result> & { readonly params?: object };
}

const MOST_FIGURES = 48;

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

/** The figures of the result, or of its first groups, and the title of its model. */
async function figuresOf(run: Run, warn: (message: string) => void): Promise<{ figures: Figure[]; title?: string }> {
  const { command, model, options, result } = run;
  const whole = narrowed({ data: model, options: { ...options } }, true);
  const callFor = whole.by === undefined ? () => whole : split(whole, whole.by).callFor;
  const parts = partsOf(result);
  const figures: Figure[] = [];
  let title: string | undefined;
  for (const [i, [label, part]] of parts.entries()) {
    const call = callFor(label);
    const job = { model: call.data, options: call.options, result: part } as unknown as Job;
    const own = model ? await verbFigures(hyphenated(command.name), job, warn) : [];
    const all = own.length > 0 ? own : operationFigures(command, part);
    if (i > 0 && figures.length + all.length > MOST_FIGURES) {
      warn(`The figures are those of the first ${i} of ${parts.length} groups.`);
      break;
    }
    const prefix = hasGroups(result) ? `${result.by} = ${label}: ` : '';
    figures.push(...all.map((figure) => ({ ...figure, title: prefix + figure.title })));
    title ??= job.model?.title;
  }
  if (figures.length > MOST_FIGURES) warn(`The first ${MOST_FIGURES} of ${figures.length} figures are shown.`);
  return { figures, title };
}

export async function reportOf(run: Run): Promise<Report> {
  const { command, words, options, result } = run;
  const warnings = [...(result.warnings ?? [])];
  const { figures, title } = await figuresOf(run, (warning) => warnings.push(warning));
  const blocks = blocksOf(result, (part) => {
    const printed = command.print?.(part) ?? [];
    return [...parametersOf(part).filter((text) => !printed.includes(text)), ...printed];
  });
  return {
    title: `${hyphenated(command.name)}: ${title ?? subjectOf(options as object) ?? command.summary}`,
    warnings,
    text: [...blocks, ...footer(result)],
    figures: figures.slice(0, MOST_FIGURES),
    provenance: {
      ...(words && { Command: ['kalmont', ...words.map(withoutPassword)].map(shellWord).join(' ') }),
      ...(result.device && { Seed: String(options.seed ?? 1), Device: deviceName(result.device) }),
      Version: `Kalmont ${version}`,
    },
  };
}
