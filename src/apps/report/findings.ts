// What a result found, in one sentence for a reader who does not know the method.

import { forecastBands, ofSeries } from '../../api/columns.ts';
import type { Operation } from '../../api/operation.ts';
import { recordsOf } from '../../api/operations/backtest.ts';
import { effectsIn } from '../../api/operations/impact.ts';
import { hasGroups, partsOf } from '../../api/results.ts';
import { counted } from '../../api/text.ts';
import type { Forecast, Original } from '../../call/bands.ts';
import type { Result } from '../../call/run.ts';
import type { BacktestResult } from '../../evaluate/backtest/backtest.ts';
import type { BootstrapResult } from '../../evaluate/bootstrap/bootstrap.ts';
import type { FitEachResult } from '../../evaluate/bootstrap/each.ts';
import type { LrTestResult } from '../../evaluate/bootstrap/ratio.ts';
import type { StudyResult } from '../../evaluate/bootstrap/study.ts';
import type { CompareResult } from '../../evaluate/compare/compare.ts';
import type { ImpactResult } from '../../evaluate/impact/impact.ts';
import type { Likelihood } from '../../inference/results.ts';
import { bandWidth } from '../../math/special.ts';
import type { AutoregressionResult } from '../../methods/autoregression/index.ts';
import type { BenchResult } from '../../methods/bench/index.ts';
import type { JohansenResult } from '../../methods/cointegration/johansen.ts';
import type { CountFactorsResult } from '../../methods/factors/count.ts';
import type { StabilityResult } from '../../methods/stability/index.ts';
import type { DiagnoseResult } from '../../verbs/diagnose.ts';
import type { FitResult } from '../../verbs/fit.ts';
import type { PosteriorResult } from '../../verbs/posterior.ts';
import type { SimulateResult } from '../../verbs/simulate.ts';
import type { SmoothResult } from '../../verbs/smooth.ts';
import { percent } from './figure.ts';
import { chance, listed, type Maybe, rounded, share, withInterval } from './phrases.ts';

/** `level` is the coverage of the result's intervals. It gives undefined if the result lacks what it would say. */
type Finding<Of = never> = (result: Of, level: number) => string | undefined;

const forecast: Finding<Forecast> = (result, level) => {
  const [[name, { original }]] = ofSeries<{ original?: Original }>(result, ['original']);
  const band = forecastBands(result).components[name];
  const time = result.time.at(-1);
  const risk = (band as { valueAtRisk?: Maybe[] }).valueAtRisk?.[0];
  const { lower, upper } = original ?? band;
  const value = withInterval((original?.median ?? band.mean).at(-1), lower.at(-1), upper.at(-1), level);
  const loss = typeof risk === 'number' ? `, and the value at risk of the next step is ${rounded(risk, risk)}` : '';
  return value && `The forecast of ${original?.name ?? name} for ${time} is ${value}${loss}.`;
};

const impact: Finding<ImpactResult> = (result) => {
  const { time, level } = result;
  const [{ name, effects }] = effectsIn(result).filter(({ isLog }) => !isLog);
  const { average, relative } = effects.effect;
  const { mean, lower, upper } = average;
  if (mean === null || lower === null || upper === null) return undefined;
  const span = time.length > 1 ? `From ${time[0]} to ${time.at(-1)}` : `In ${time[0]}`;
  if (lower <= 0 && upper >= 0) {
    const effect = withInterval(mean, lower, upper, level);
    return `${span}, ${name} shows no clear effect: on average it differed from its expected course by ${effect}, which may be chance.`;
  }
  const ends = [lower, upper].map(Math.abs).sort((a, b) => a - b);
  const part = relative.mean === null || relative.lower === null ? '' : `, or ${share(Math.abs(relative.mean))},`;
  const size = withInterval(Math.abs(mean), ends[0], ends[1], level);
  return `${span}, ${name} was on average ${size}${part} ${mean < 0 ? 'lower' : 'higher'} than expected without the intervention.`;
};

const backtest: Finding<BacktestResult> = (result) => {
  const [[name, { scores, naive, valueAtRisk }]] = recordsOf(result);
  const { count, mae, coverage } = scores[0];
  const forecasts = `In ${counted(count)} one-step forecasts of ${name}`;
  if (valueAtRisk) {
    const { tail, breaches, expected } = valueAtRisk;
    return `${forecasts}, the ${percent(tail)} value at risk was breached ${breaches} ${breaches === 1 ? 'time' : 'times'}, against ${expected.toFixed(1)} expected.`;
  }
  if (mae === null || coverage === null || !naive[0].mae) return undefined;
  const ratio = mae / naive[0].mae;
  const rival = result.period > 1 ? 'repeating the last season' : 'repeating the last value';
  return `${forecasts}, the mean error was ${share(Math.abs(1 - ratio))} ${ratio < 1 ? 'smaller' : 'larger'} than that of ${rival}, and the ${percent(result.level)} intervals held ${Math.round(100 * coverage)}% of the values.`;
};

const compare: Finding<CompareResult> = ({ models, best }) => {
  const { model, family, weight } = models[best];
  const isClose = models.some((other, k) => k !== best && other.difference < 2);
  return `Of the ${models.length} models, the data favour “${model}”${family ? ` (${family})` : ''}, with ${share(weight)} of the weight${isClose ? ', but another does about as well' : ''}.`;
};

/** The most estimates that a sentence gives. */
const NAMED = 2;

/** Effects of regressors are what a reader came for, so they go before the other names. */
function estimates(
  names: readonly string[],
  isEffect: (name: string) => boolean,
  of: (name: string) => unknown,
): string {
  const effects = names.filter((name) => isEffect(name) && name !== 'intercept');
  const told = (effects.length > 0 ? effects : names).filter(of).slice(0, NAMED);
  return listed(told.map((name) => `${effects.length > 0 ? 'the effect of ' : ''}${name} at ${of(name)}`));
}

const fit: Finding<FitResult> = ({ params, se, coefficients, converged }, level) => {
  if (!converged) return 'The fit did not converge, so these estimates are not to be trusted.';
  const told = estimates(
    Object.keys({ ...coefficients, ...params }),
    (name) => Object.hasOwn(coefficients, name),
    (name) => {
      if (!Object.hasOwn(coefficients, name)) {
        const error = se[name];
        return error && `${rounded(params[name], error)} (standard error ${rounded(error, error)})`;
      }
      const { estimate, se: error } = coefficients[name];
      const reach = bandWidth(level) * error;
      return withInterval(estimate, estimate - reach, estimate + reach, level);
    },
  );
  return told && `The fit puts ${told}.`;
};

const posterior: Finding<PosteriorResult> = ({ posterior, prior }, level) => {
  const told = estimates(
    Object.keys(posterior),
    (name) => prior[name] === 'flat',
    (name) => withInterval(posterior[name].median, posterior[name].lower, posterior[name].upper, level),
  );
  return told && `The data and the priors together put ${told}.`;
};

const bootstrap: Finding<BootstrapResult> = ({ bootstrap, coefficients = {}, replicates, level }) => {
  const told = estimates(
    Object.keys(bootstrap),
    (name) => Object.hasOwn(coefficients, name),
    (name) => withInterval(bootstrap[name].estimate, bootstrap[name].lower, bootstrap[name].upper, level),
  );
  return told && `${counted(replicates)} refits to resampled data put ${told}.`;
};

const components: Finding<SmoothResult> = ({ time, components }, level) => {
  const name = ['volatility', 'expected', ...Object.keys(components)].find((one) => Object.hasOwn(components, one));
  if (!name) return undefined;
  const { mean, lower, upper } = components[name];
  const value = withInterval(mean.at(-1), lower.at(-1), upper.at(-1), level);
  return value && `At the last time, ${time.at(-1)}, ${name === 'expected' ? 'the expected value' : name} is ${value}.`;
};

const diagnose: Finding<DiagnoseResult> = ({ diagnostics, outliers = [], breaks = [] }) => {
  const { ljungBox } = diagnostics as { ljungBox?: { p?: number } };
  if (typeof ljungBox?.p !== 'number') return undefined;
  const pattern = ljungBox.p < 0.05 ? 'hold a pattern that the model misses' : 'show no clear correlation';
  const events = [
    ...outliers.slice(0, 1).map(({ time }) => `an outlier at ${time}`),
    ...breaks.slice(0, 1).map(({ time }) => `a break at ${time}`),
  ];
  return `The model's errors ${pattern} (${chance(ljungBox.p)})${events.length > 0 ? `, and point to ${listed(events)}` : ''}.`;
};

const loglik: Finding<Likelihood> = ({ loglik, mcse }) =>
  `The log-likelihood is ${mcse ? `${rounded(loglik, mcse)}, with a Monte Carlo error of ${rounded(mcse, mcse)}` : loglik.toFixed(3)}.`;

const simulate: Finding<SimulateResult> = ({ draws, conditional, time }) =>
  `${draws > 1 ? `${counted(draws)} paths were` : 'One path was'} drawn ${conditional ? 'given the data' : 'from the model alone'}, from ${time[0]} to ${time.at(-1)}.`;

const lrTest: Finding<LrTestResult> = ({ p, level }) =>
  `The data ${p < 1 - level ? 'reject' : 'do not reject'} the smaller model at the ${percent(1 - level)} level (${chance(p)}).`;

const bench: Finding<BenchResult> = ({ crossovers, measurements }) => {
  const verdicts = [...new Set(crossovers.map(({ device }) => device))].map((name) => {
    const won = crossovers.filter(({ device, from }) => device === name && from !== null);
    const jobs = won.map(({ job, from }) => `${job} (from ${counted(from ?? 0)} at once)`);
    return `${name} beats the CPU at ${jobs.length > 0 ? listed(jobs) : 'no job'}`;
  });
  if (verdicts.length > 0) return `The adapter ${verdicts.join('; ')}.`;
  const rates = measurements.filter(({ job, axis }) => job === 'draws' && axis === 'M').map((one) => one.perSecond);
  const best = Math.max(...rates);
  return `Only the CPU was measured, and it makes up to ${rounded(best, best)} draws a second.`;
};

const study: Finding<StudyResult> = ({ study, datasets, level }) => {
  const shares = Object.values(study).map(({ nominal }) => Math.round(100 * nominal.coverage));
  const ends = [...new Set([Math.min(...shares), Math.max(...shares)])].map((end) => `${end}%`);
  return `In ${counted(datasets)} simulated data sets, the fit's ${percent(level)} intervals held the truth ${ends.join(' to ')} of the time.`;
};

const fitEach: Finding<FitEachResult> = ({ fits, errors, failed }) => {
  const all = Object.keys({ ...fits, ...errors }).length;
  return `The model has a converged fit to ${counted(all - failed)} of ${counted(all)} columns.`;
};

const stability: Finding<StabilityResult> = ({ cusum: { crossing, p } }) =>
  crossing === null
    ? `The coefficients show no clear change (${chance(p)}).`
    : `The coefficients are not constant (${chance(p)}), which first shows at ${crossing}.`;

const johansen: Finding<JohansenResult> = ({ series, trace }) => {
  const rank = trace.find(({ p }) => p >= 0.05)?.rank ?? series.length;
  return `At the 5% level, the trace test finds ${rank || 'no'} long-run relation${rank > 1 ? 's' : ''} among the ${series.length} series.`;
};

const countFactors: Finding<CountFactorsResult> = ({ factors, shocks }) =>
  `The criteria put the number of common factors at ${factors}, and that of the shocks at ${shocks}.`;

const autoregression: Finding<Partial<AutoregressionResult>> = ({ order, criteria = [] }) =>
  criteria.length > 1 ? `The least AIC is that of order ${order}.` : undefined;

const FINDINGS: Readonly<Record<string, Finding>> = {
  autoregression,
  backtest,
  bench,
  bootstrap,
  compare,
  countFactors,
  diagnose,
  filter: components,
  fit,
  fitEach,
  forecast,
  impact,
  johansen,
  loglik,
  lrTest,
  posterior,
  simulate,
  smooth: components,
  stability,
  study,
};

/** A method with no sentence of its own has that of its forecast, or else says what it gives. */
function plainFinding({ summary }: Operation, result: Partial<Result & { forecast: Forecast }>, level: number): string {
  const ahead = result.forecast?.series && result.forecast.lower ? forecast(result.forecast, level) : undefined;
  return ahead ?? `${result.observations ? `From ${counted(result.observations)} observations` : 'Below'}: ${summary}.`;
}

export function findingOf(operation: Operation, result: object, level: number): string {
  if (!hasGroups(result)) {
    return FINDINGS[operation.name]?.(result as never, level) || plainFinding(operation, result, level);
  }
  const parts = partsOf(result);
  const all = Object.keys(result.groups).length;
  const [[label, first]] = parts;
  const own = findingOf(operation, first, level);
  const count =
    parts.length < all
      ? `${counted(parts.length)} of ${counted(all)} groups have`
      : `Each of ${counted(all)} groups has`;
  return `${count} a result; for ${result.by} ${label}, ${own[0].toLowerCase()}${own.slice(1)}`;
}
