// kalmont stability

import type { StabilityOptions, StabilityResult } from '../../../methods/stability/index.ts';
import { stabilityFigures } from '../../report/methods.ts';
import { type Column, meansOf, timeTable, wideRows } from '../columns.ts';
import type { Command } from '../command.ts';
import { LEVEL, ROWS } from '../flags.ts';
import { figure } from '../text.ts';

const pathsOf = ({ coefficients, residuals, cusum }: StabilityResult): Column[] => [
  ...meansOf(coefficients),
  ...Object.entries({ residual: residuals, cusum: cusum.sum, bound: cusum.bound }),
];

export const stability: Command<StabilityOptions, StabilityResult> = {
  usage: 'stability <file> <formula>',
  summary: 'recursive least squares, and the CUSUM test of constant coefficients',
  example: 'stability data/nile.csv "flow ~ 1"',
  flags: [ROWS, LEVEL],
  run: async ({ model, options }) =>
    (await import('../../../methods/stability/index.ts')).stability(await model(), options),
  print(result) {
    const { statistic, p, crossing } = result.cusum;
    const verdict = crossing === null ? 'it stays within its lines' : `it first crosses a line at ${crossing}`;
    return [timeTable(result.time, pathsOf(result)), `CUSUM ${figure(statistic)}, p = ${figure(p)}: ${verdict}`];
  },
  rows: (result) => wideRows(result.time, pathsOf(result)),
  figures: stabilityFigures,
};
