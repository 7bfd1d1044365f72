// The examples, as command lines. Those of the table of operations serve the page too.

import { takesFormula } from '../src/apps/cli/flags.ts';
import { operationNamed, optionsOf } from './fields.ts';
import type { Fields } from './messages.ts';

export const EXAMPLES: Readonly<Record<string, string>> = {
  'Forecast: airline passengers': 'forecast data/air-passengers.csv "passengers_thousands ~ auto" --steps 24',
  'Impact: the seat belt law':
    'impact data/uk-seatbelts.csv "log(front_killed_or_injured) ~ level + seasonal(12) + log(rear_killed_or_injured)" --from 1983-02 --fix seasonal.sd=0',
  'Backtest: UK gas':
    'backtest data/uk-gas.csv "log(consumption_million_therms) ~ level + slope + seasonal(4)" --origins 24 --steps 4',
  'Compare: models of the Nile':
    'compare data/nile.csv "flow ~ level" "flow ~ level + slope" "flow ~ arima(1,0,1) + 1"',
  'Fit: van drivers and seat belts': `fit data/uk-seatbelts.csv 'van_drivers_killed ~ level + seasonal(12) + step("1983-02")' --family poisson`,
  'Fit: volatility of the DAX': 'fit data/eu-stock-markets.csv "returns(dax) ~ sv(leverage)"',
  'Posterior: flow of the Nile': 'posterior data/nile.csv "flow ~ level" --prior level.sd=halfnormal(100)',
  'Bootstrap: the dam on the Nile': 'bootstrap data/nile.csv "flow ~ arima(1,0,0) + 1 + step(1899)" --replicates 2000',
  'Dynamics: influenza in a school': 'fit data/boarding-school-flu.csv --model examples/dynamics/influenza.json',
  'Dynamics: the cycle of the lynx': 'smooth data/canadian-lynx.csv --model examples/dynamics/ricker.json',
};

/** A command line's parts. Files have their paths. */
export interface Call {
  readonly operation: string;
  readonly data?: string;
  readonly model?: string;
  readonly formulas: readonly string[];
  readonly fields: Fields;
  readonly tables: Fields;
}

export function callOf(line: string): Call {
  const [name, ...words] = [...line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map(([word, a, b]) => a ?? b ?? word);
  const operation = operationNamed(name);
  const options = new Map(optionsOf(operation));
  const firstFlag = words.findIndex((word) => word.startsWith('--'));
  const args = words.splice(0, firstFlag < 0 ? words.length : firstFlag);
  const fields: Record<string, string> = {};
  const tables: Record<string, string> = {};
  for (const [k, word] of words.entries()) {
    if (!word.startsWith('--')) continue;
    const key = word.replace(/^--(no-)?/, '').replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    const kind = options.get(key)?.kind;
    if (kind === 'table' || key === 'model') tables[key] = words[k + 1];
    else if (kind) fields[key] = kind === 'switch' ? 'on' : words[k + 1];
  }
  const { model = operation.state === 'moves' ? args.shift() : undefined, ...others } = tables;
  const [data, ...rest] = args;
  if (operation.argument) fields[operation.argument] = rest[0];
  const formulas = takesFormula(operation) || operation.takes === 'models' ? rest : [];
  return { operation: operation.name, data, model, formulas, fields, tables: others };
}
