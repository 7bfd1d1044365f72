// Any command's result as a report.

import { version } from '../../../package.json';
import { blocksOf, hasGroups, partsOf } from '../../api/results.ts';
import { deviceName, footer, shellWord, table } from '../../api/text.ts';
import { narrowed } from '../../call/call.ts';
import { split } from '../../call/groups.ts';
import type { Result } from '../../call/run.ts';
import type { GroupedModel } from '../../call/selection.ts';
import type { Model } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';
import type { Figure, Report } from '../report/figure.ts';
import { findingOf } from '../report/findings.ts';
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

/** The figures of the result, or of its first groups. */
async function figuresOf(run: Run, warn: (message: string) => void): Promise<Figure[]> {
  const { command, model, options, result } = run;
  const whole = narrowed({ data: model, options: { ...options } }, true);
  const callFor = whole.by === undefined ? () => whole : split(whole, whole.by).callFor;
  const parts = partsOf(result);
  const figures: Figure[] = [];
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
  }
  if (figures.length > MOST_FIGURES) warn(`The first ${MOST_FIGURES} of ${figures.length} figures are shown.`);
  return figures;
}

/** The title of the model; with groups, of that of each. */
function titleOf({ model }: Run): string | undefined {
  const description = (model as Partial<GroupedModel>)?.recipe?.description as string | { title?: string } | undefined;
  return model?.title ?? (typeof description === 'string' ? description : description?.title);
}

/** The report without its figures, some of which take longer than the result did. */
export function textReportOf(run: Run): Report {
  const { command, words, options, result } = run;
  const blocks = blocksOf(result, (part) => {
    const printed = command.print?.(part) ?? [];
    return [...printed, ...parametersOf(part).filter((text) => !printed.includes(text))];
  });
  return {
    title: `${hyphenated(command.name)}: ${titleOf(run) ?? subjectOf(options as object) ?? command.summary}`,
    finding: findingOf(command, result, levelOf(options)),
    warnings: result.warnings ?? [],
    text: [...blocks, ...footer(result)],
    figures: [],
    figuresLead: hasGroups(result) || ['forecast', 'impact', 'backtest'].includes(command.name),
    provenance: {
      ...(words && { Command: ['kalmont', ...words.map(withoutPassword)].map(shellWord).join(' ') }),
      ...(result.device && { Seed: String(options.seed ?? 1), Device: deviceName(result.device) }),
      Version: `Kalmont ${version}`,
    },
  };
}

export async function reportOf(run: Run, text: Report = textReportOf(run)): Promise<Report> {
  const warnings = [...text.warnings];
  const figures = await figuresOf(run, (warning) => warnings.push(warning));
  return { ...text, warnings, figures: figures.slice(0, MOST_FIGURES) };
}
