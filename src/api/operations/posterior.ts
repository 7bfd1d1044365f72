// The posterior of the parameters.

import type { PosteriorResult } from '../../verbs/posterior.ts';
import type { Averaged } from '../../verbs/query.ts';
import { operation } from '../operation.ts';
import { DRAWING, derive, FAMILY, level, number, PRIORS, SEARCH, toggle } from '../options.ts';
import { counted, table } from '../text.ts';

function evidenceLine({ evidence, draws, paretoK }: PosteriorResult): string {
  const digits = Math.min(Math.max(1 - Math.floor(Math.log10(evidence.mcse || 1e-6)), 2), 8);
  const figures = `${evidence.log.toFixed(digits)} ± ${evidence.mcse.toFixed(digits)}`;
  return `log evidence ${figures} (Monte Carlo error; ${counted(draws)} weighted draws, Pareto k ${paretoK.toFixed(2)})`;
}

const priorLines = (prior: Readonly<Record<string, string>>): string[] =>
  Object.entries(prior).map(([name, text]) => `  ${name} ~ ${text}`);

/** What a result that is an average over the posterior assumed. */
export const averagedBlocks = ({ prior }: Averaged): string[] =>
  prior ? [['Averaged over the posterior of the parameters, with the priors:', ...priorLines(prior)].join('\n')] : [];

function blocksOf(result: PosteriorResult): string[] {
  const rows = Object.entries(result.posterior).map(([name, { mean, sd, median, lower, upper, mcse, ess }]) => [
    name,
    ...[mean, sd, median, lower, upper, mcse.toPrecision(2), counted(Math.round(ess))],
  ]);
  const held = Object.entries(result.fixed).map(([name, value]) => `  ${name} = ${value} (fixed)`);
  return [
    table([['', 'mean', 'sd', 'median', 'lower', 'upper', 'mcse', 'ess'], ...rows]),
    ["Priors, each cut to its parameter's range:", ...priorLines(result.prior), ...held].join('\n'),
    evidenceLine(result),
  ];
}

export const posterior = operation({
  name: 'posterior',
  takes: 'model',
  summary: 'the posterior of the parameters, and the evidence',
  example: 'posterior data/nile.csv "flow ~ level" --prior "level.sd=halfnormal(100)"',
  options: {
    ...FAMILY,
    ...PRIORS,
    ...SEARCH,
    fix: { ...SEARCH.fix, help: 'hold parameters at these values' },
    samples: number('N', 'also give N draws of equal weight; --out writes them (default there 4000)'),
    keep: toggle('keep the draws that the files need', { flag: 'none' }),
    level,
    derive,
    ...DRAWING,
  },
  load: async () => (await import('../verbs.ts')).posterior,
  print: blocksOf,
  rows({ samples, kept = samples ?? {} }) {
    const columns = Object.values(kept);
    return [Object.keys(kept), ...(columns[0] ?? []).map((_, i) => columns.map((column) => column[i]))];
  },
  kept: ['kept'],
  save: async (model, result) => (await import('../../verbs/save.ts')).savePosterior(model, result),
});
