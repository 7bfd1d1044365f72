// kalmont study

import type { Rows } from '../../../data/csv.ts';
import type { StudyOptions, StudyResult } from '../../../evaluate/bootstrap/study.ts';
import type { Command } from '../command.ts';
import { LEVEL, MODEL_FLAGS, numeric } from '../flags.ts';
import {
  accountLine,
  hiding,
  NULL_FLAGS,
  REPLICATES,
  RESAMPLING_FLAGS,
  type WithFormula,
  withNull,
} from '../resampling.ts';
import { counted, table } from '../text.ts';

const share = (value: number, mcse: number): string => `${value.toFixed(3)} ± ${mcse.toFixed(3)}`;

function errorsTable({ study }: StudyResult): string {
  const bootstrapped = Object.values(study)[0].percentile ? ['bootstrap sd'] : [];
  const rows = Object.entries(study).map(([name, { truth, mean, bias, mcse, sd, rmse, nominal, percentile }]) => {
    const errors = [nominal.se, ...(percentile ? [percentile.se] : [])];
    return [name, truth, mean, bias, mcse.bias.toPrecision(2), sd, rmse, ...errors];
  });
  return table([['', 'truth', 'mean', 'bias', '±', 'sd', 'rmse', 'nominal se', ...bootstrapped], ...rows]);
}

function coverageTable({ study }: StudyResult): string {
  const kinds = (['nominal', 'percentile', 'basic'] as const).filter((kind) => Object.values(study)[0][kind]);
  return table([
    ['coverage', ...kinds],
    ...Object.entries(study).map(([name, one]) => [
      name,
      ...kinds.map((kind) => one[kind] && share(one[kind].coverage, one[kind].mcse)),
    ]),
  ]);
}

function* estimateRows({ samples = {}, datasets }: StudyResult): Rows {
  const columns = Object.values(samples);
  yield ['dataset', ...Object.keys(samples)];
  for (let i = 0; i < datasets; i++) yield [i + 1, ...columns.map((values) => values[i])];
}

export const study: Command<WithFormula<StudyOptions>, StudyResult> = {
  usage: 'study <file> [formula]',
  summary: 'bias, error and coverage over data sets drawn from known parameters',
  example: 'study data/nile.csv "flow ~ level" --params level.sd=40,noise.sd=120 --datasets 500',
  flags: [
    ...MODEL_FLAGS,
    ...RESAMPLING_FLAGS,
    numeric('--datasets <N>', 'data sets to draw and fit (default 1000; 200 unless Gaussian)'),
    { ...REPLICATES, help: 'also bootstrap each, with so many replicates' },
    ...NULL_FLAGS,
    LEVEL,
  ],
  async run(call) {
    const [verb, model] = await Promise.all([import('../../../evaluate/bootstrap/study.ts'), call.model()]);
    return hiding(await verb.study(model, await withNull<StudyOptions>(call)), 'samples');
  },
  print(result) {
    const { datasets, replicates, level, rejections = {} } = result;
    const tests = Object.entries<{ rate: number; mcse: number }>(rejections).map(([kind, { rate, mcse }]) => [
      kind,
      share(rate, mcse),
    ]);
    const each = replicates ? `, each with ${counted(replicates)} replicates` : '';
    return [
      errorsTable(result),
      coverageTable(result),
      ...(tests.length > 0 ? [table([['test', 'rejects'], ...tests])] : []),
      `${counted(datasets)} data sets${each}, at level ${level}\n${accountLine(result)}`,
    ];
  },
  rows: estimateRows,
};
