// kalmont fit

import type { Cell } from '../../../data/csv.ts';
import type { Diagnostics } from '../../../diagnostics/summary.ts';
import type { Model } from '../../../model/structure.ts';
import type { FitOptions, FitResult } from '../../../verbs/fit.ts';
import type { Command } from '../command.ts';
import { DERIVE, MODEL_FLAGS } from '../flags.ts';
import { abridged, criteriaLine, estimatesTable, likelihoodLine, table } from '../text.ts';

/** The coefficients that are held in the state, and what was derived. */
const othersOf = ({ coefficients, derived = {} }: FitResult): Cell[][] =>
  [...Object.entries(coefficients), ...Object.entries(derived)].map(([name, { estimate, se }]) => [name, estimate, se]);

/** The p values of the tests on the residuals, one row for each series. */
function testsTable({ diagnostics }: FitResult): string[] {
  const isOne = typeof diagnostics.residuals === 'number';
  const bySeries = Object.entries<Diagnostics>(isOne ? { p: diagnostics as Diagnostics } : (diagnostics as never));
  const rows = bySeries
    .filter(([, { ljungBox }]) => ljungBox)
    .map(([name, { ljungBox, normality, heteroscedasticity }]) => [
      name,
      ...[ljungBox, normality, heteroscedasticity].map((test) => test?.p?.toFixed(3)),
    ]);
  const header = [isOne ? 'residuals' : 'residuals, p', 'Ljung-Box', 'normality', 'constant variance'];
  return rows.length > 0 ? [table([header, ...abridged(rows)])] : [];
}

async function save(path: string, model: Model, result: FitResult): Promise<void> {
  const [{ saveFit }, { writeWhole }] = await Promise.all([
    import('../../../verbs/save.ts'),
    import('../../../data/node/write.ts'),
  ]);
  await writeWhole(path, `${JSON.stringify(saveFit(model, result), null, 2)}\n`);
}

export const fit: Command<FitOptions & { save?: string }, FitResult> = {
  usage: 'fit <file> [formula]',
  summary: 'maximum likelihood estimates and standard errors',
  example: 'fit data/uk-seatbelts.csv "log(drivers_killed) ~ level + seasonal(12) + law"',
  flags: [
    ...MODEL_FLAGS,
    { usage: '--se <KIND>', help: 'standard errors: hessian (default) or sandwich' },
    DERIVE,
    { usage: '--save <FILE.json>', help: 'save the fit, for use with --model' },
  ],
  async run(call) {
    const [verb, model] = await Promise.all([import('../../../verbs/fit.ts'), call.model()]);
    const { save: path, ...options } = call.options;
    const result = await verb.fit(model, options);
    if (path) await save(path, model, result);
    return result;
  },
  print: (result) => [
    estimatesTable(result, othersOf(result)),
    `${likelihoodLine(result)}\n${criteriaLine(result)}`,
    ...testsTable(result),
  ],
  rows: (result) => [
    ['name', 'estimate', 'se'],
    ...Object.entries(result.params).map(([name, value]) => [name, value, result.se[name]]),
    ...othersOf(result),
  ],
};
