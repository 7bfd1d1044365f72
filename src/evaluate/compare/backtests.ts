// Models ranked by their forecasts from the same origins.

import { childrenOf, isCall, type Syntax } from '../../compiler/syntax.ts';
import { InputError } from '../../errors.ts';
import { mean } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { type BacktestResult, backtest, type Forecasts } from '../backtest/backtest.ts';
import { firstOrigin } from '../backtest/origins.ts';
import { about, type Entrant } from './entrants.ts';
import { type Side, sidesOf } from './sides.ts';

/** Means over all the series and steps. The errors are null where the models have different left sides. */
export interface Trial extends Readonly<Record<'crps' | 'mae' | 'rmse', number | null>> {
  readonly count: number;
  readonly logScore: number;
  readonly coverage: number;
}

/** One forecast against what happened. */
type Outcome = Readonly<Record<'logScore' | 'crps' | 'error' | 'covered', number>>;

/** The earlier rows that a left side holds, as text. */
function lagsIn(syntax: Syntax): string[] {
  const own = isCall(syntax, 'diff', 'lag', 'returns') ? [syntax.text] : [];
  return [...own, ...childrenOf(syntax).flatMap(lagsIn)];
}

/** Each forecast that has a score, by its series, its step and its time. */
function outcomesOf(model: Model, result: BacktestResult, sides: readonly Side[]): Map<string, Outcome> {
  const rows = new Map(model.time.map((time, t) => [time, t]));
  const outcomes = new Map<string, Outcome>();
  for (const [i, name] of model.series.entries()) {
    const own = <Value>(all: unknown): Value =>
      sides.length > 1 ? (all as Record<string, Value>)[name] : (all as Value);
    for (const [h, step] of [own<Forecasts>(result.oneStep), ...own<Forecasts[]>(result.laterSteps)].entries()) {
      for (const [k, time] of step.time.entries()) {
        const [y, centre, lower, upper, logScore, crps] = (
          ['actual', 'mean', 'lower', 'upper', 'logScore', 'crps'] as const
        ).map((key) => step[key][k] ?? Number.NaN);
        if (Number.isNaN(y + centre)) continue;
        outcomes.set(`${i} ${h} ${time}`, {
          // A score that is null beside a forecast is that of a value which the model took for impossible.
          logScore: (Number.isNaN(logScore) ? -Infinity : logScore) + sides[i].logSlopes[rows.get(time) as number],
          crps,
          error: y - centre,
          covered: Number(lower <= y && y <= upper),
        });
      }
    }
  }
  return outcomes;
}

export async function trialsOf(entrants: readonly Entrant[], context: Context): Promise<Trial[]> {
  const models = entrants.map(({ model }) => model);
  const [{ options }] = entrants;
  const lags = models.map(({ written }) => String(written.flatMap(({ series }) => series.flatMap(lagsIn))));
  if ((options.steps ?? 1) > 1 && new Set(lags).size > 1)
    throw new InputError(
      'Beyond one step, a difference and a level are not forecasts of the same thing. Write the differencing as arima, or leave steps out.',
    );
  const sides = sidesOf(models);
  const from = models[0].time[firstOrigin(models[0], options)];
  const all: Map<string, Outcome>[] = [];
  for (const [k, entrant] of entrants.entries()) {
    // The estimates from all the rows, and any saved ones, have seen what is to be forecast.
    const model = { ...entrant.model, params: undefined, posterior: undefined };
    const held = entrant.fitted.fixed.map((name) => [name, entrant.fitted.params[name]]);
    const { params, prior, posterior, ess, origins, ...own } = entrant.options;
    const result = await about(k, model, context, () =>
      backtest(model, { ...own, from, fix: Object.fromEntries(held) }),
    );
    all.push(
      outcomesOf(
        model,
        result,
        sides.map((ofSeries) => ofSeries[k]),
      ),
    );
  }
  const shared = [...all[0].keys()].filter((key) => all.every((outcomes) => outcomes.has(key)));
  if (shared.length === 0) throw new InputError('No value was forecast by all the models. Ask for other origins.');
  const hasErrors = new Set(models.map(({ series }) => String(series).replace(/\s/g, ''))).size === 1;
  return all.map((outcomes) => {
    const average = (value: (one: Outcome) => number): number =>
      mean(shared.map((key) => value(outcomes.get(key) as Outcome)));
    return {
      count: shared.length,
      logScore: average(({ logScore }) => logScore),
      crps: hasErrors ? average(({ crps }) => crps) : null,
      mae: hasErrors ? average(({ error }) => Math.abs(error)) : null,
      rmse: hasErrors ? Math.sqrt(average(({ error }) => error ** 2)) : null,
      coverage: average(({ covered }) => covered),
    };
  });
}
