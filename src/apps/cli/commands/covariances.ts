// kalmont covariances

import type { ModelRunOptions } from '../../../estimate/estimate.ts';
import type { CovarianceReport, CovariancesResult } from '../../../methods/covariances/report.ts';
import type { Command } from '../command.ts';
import { GAUSSIAN_FLAGS } from '../flags.ts';
import { table } from '../text.ts';

function printed(term: string, report: CovarianceReport): string {
  const { names, covariance, correlation, loadings, variances, constants, eigenvalues, shares, eigenvectors } = report;
  const factors = variances.map((_, k) => `factor ${k + 1}`);
  const others = names.map((_, j) => `cor ${j + 1}`);
  const matrix = table([
    [`${term}, rank ${report.rank}`, 'variance', ...others, ...factors, ...(constants ? ['constant'] : [])],
    ...names.map((name, i) => [
      name,
      covariance[i][i],
      ...correlation[i],
      ...loadings[i],
      ...(constants?.slice(i, i + 1) ?? []),
    ]),
    ...(factors.length > 0 ? [['factor variance', '', ...others.map(() => ''), ...variances]] : []),
  ]);
  const spectrum = table([
    ['eigenvalue', 'share', 'vector', ...names.slice(1).map(() => '')],
    ...eigenvalues.map((value, k) => [value, shares[k], ...eigenvectors[k]]),
  ]);
  return `${matrix}\n${spectrum}`;
}

export const covariances: Command<ModelRunOptions, CovariancesResult> = {
  usage: 'covariances <file> [formula]',
  summary: "each term's covariance across the series, with its factors and eigenvalues",
  example: 'covariances data/physician-expenditures.csv "[log(ssa), log(hcfa)] ~ level(rank=1) + noise(diagonal)"',
  flags: GAUSSIAN_FLAGS,
  run: async ({ model, options }) =>
    (await import('../../../methods/covariances/report.ts')).covariances(await model(), options),
  print: (result) => Object.entries(result.covariances).map(([term, report]) => printed(term, report)),
  rows: (result) => [
    ['term', 'row', 'column', 'covariance', 'correlation'],
    ...Object.entries(result.covariances).flatMap(([term, { names, covariance, correlation }]) =>
      names.flatMap((row, i) => names.map((col, j) => [term, row, col, covariance[i][j], correlation[i][j]])),
    ),
  ],
};
