// kalmont fit

import { InputError } from '../../errors.ts';
import type { FitOptions, FitResult } from '../../verbs/fit.ts';
import type { Command } from '../command.ts';
import { definitions, MODEL_FLAGS } from '../flags.ts';
import { likelihoodLine, table } from '../text.ts';

type Row = [name: string, estimate: number | null, se: number | null];

function estimates({ params, se, coefficients, derived = {} }: FitResult): Row[] {
  const others = [...Object.entries(coefficients), ...Object.entries(derived)];
  return [
    ...Object.entries(params).map(([name, value]): Row => [name, value, se[name]]),
    ...others.map(([name, one]): Row => [name, one.estimate, one.se]),
  ];
}

async function writeJson(path: string, value: unknown): Promise<void> {
  try {
    await (await import('node:fs/promises')).writeFile(path, `${JSON.stringify(value, null, 2)}\n`);
  } catch (error) {
    throw new InputError(`Cannot write "${path}" (${(error as NodeJS.ErrnoException).code}). Check the path.`);
  }
}

export const fit: Command<FitOptions & { save?: string }, FitResult> = {
  usage: 'fit <file> [formula]',
  summary: 'maximum likelihood estimates and standard errors',
  example: 'fit data/eu-stock-markets.csv "returns(dax) ~ sv(leverage)"',
  flags: [
    ...MODEL_FLAGS,
    { usage: '--se <KIND>', help: 'standard errors: hessian (default) or sandwich' },
    { usage: '--derive <q=a/b>', help: 'also report expressions in the parameters', parse: definitions },
    { usage: '--save <FILE.json>', help: 'save the fit, for use with --model' },
  ],
  async run(call) {
    const [verb, model] = await Promise.all([import('../../verbs/fit.ts'), call.model()]);
    const result = await verb.fit(model, call.options);
    const { save } = call.options;
    if (save) await writeJson(save, (await import('../../verbs/save.ts')).saveFit(model, result));
    return result;
  },
  print: (result) => [
    table([
      ['', 'estimate', 'se'],
      ...estimates(result).map(([name, value, se]) => [name, value, result.boundary.includes(name) ? 'boundary' : se]),
    ]),
    `${likelihoodLine(result)}\nAIC ${result.aic.toFixed(2)}, BIC ${result.bic.toFixed(2)}`,
  ],
  rows: (result) => [['name', 'estimate', 'se'], ...estimates(result)],
};
