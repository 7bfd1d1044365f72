// kalmont study

import type { StudyOptions, StudyResult } from '../../bootstrap/study.ts';
import type { Command, Rows } from '../command.ts';
import { LEVEL, number } from '../flags.ts';
import {
  accountLine,
  counted,
  type Flagged,
  hiding,
  NULL_FLAGS,
  REPLICATES,
  RESAMPLING_FLAGS,
  withNull,
} from '../resampling.ts';
import { table } from '../text.ts';

const share = (value: number, mcse: number): string => `${value.toFixed(3)} ± ${mcse.toFixed(3)}`;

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

export const study: Command<Flagged<StudyOptions>, StudyResult> = {
  usage: 'study <file> [formula]',
  summary: 'bias, error and coverage over data sets drawn from known parameters',
  example: 'study data/nile.csv "flow ~ level" --params level.sd=40,noise.sd=120 --datasets 500',
  flags: [
    ...RESAMPLING_FLAGS,
    { usage: '--datasets <N>', help: 'data sets to draw and fit (default 1000; 200 unless Gaussian)', parse: number },
    { ...REPLICATES, help: 'also bootstrap each, with so many replicates' },
    ...NULL_FLAGS,
    LEVEL,
  ],
  async run(call) {
    const [verb, model] = await Promise.all([import('../../bootstrap/study.ts'), call.model()]);
    return hiding(await verb.study(model, await withNull(call)), 'samples');
  },
  print: (result) => [
    table([
      [
        '',
        'truth',
        'mean',
        'bias',
        '±',
        'sd',
        'rmse',
        'nominal se',
        ...(result.replicates && !result.rejections ? ['bootstrap sd'] : []),
      ],
      ...Object.entries(result.study).map(([name, { truth, mean, bias, mcse, sd, rmse, nominal, percentile }]) => {
        return [
          name,
          truth,
          mean,
          bias,
          mcse.bias.toPrecision(2),
          sd,
          rmse,
          nominal.se,
          ...(percentile ? [percentile.se] : []),
        ];
      }),
    ]),
    coverageTable(result),
    ...(result.rejections
      ? [
          table([
            ['test', 'rejects'],
            ...Object.entries(result.rejections).map(([kind, { rate, mcse }]) => [kind, share(rate, mcse)]),
          ]),
        ]
      : []),
    `${counted(result.datasets)} data sets${result.replicates ? `, each with ${counted(result.replicates)} replicates` : ''}, at level ${result.level}\n${accountLine(result)}`,
  ],
  rows: estimateRows,
};
