# Generated from the table of operations by `npm run clients`. Do not edit.
# fmt: off

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ._call import Data, Model, Path, Text, call
from ._results import Result
from ._server import OnProgress

__all__ = [
    "fit", "posterior", "loglik", "smooth", "filter", "forecast", "simulate", "bootstrap", "diagnose", "backtest",
    "compare", "impact", "update", "devices", "bench", "lr_test", "study", "fit_each", "kalman", "score", "matrices",
    "properties", "signal_mode", "signal_score", "signal_draws", "signal_moments", "covariances", "interpolate",
    "em_steps", "extract", "differenced_steps", "johansen", "vecm", "factors", "count_factors", "common_trends",
    "ensemble", "autoregression", "local_autoregression", "periodic_autoregression", "varying_autoregression", "varma",
    "seasonal_adjustment", "beveridge_nelson", "stability", "markov", "yields"
]


def fit(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, se: Text | None = None, derive: Mapping[str, str] | str | None = None,
    profile: Sequence[str] | None = None, level: float | None = None, covariances: bool | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Maximum likelihood estimates and standard errors.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        se: standard errors: hessian (default) or sandwich
        derive: also report expressions in the parameters
        profile: for dynamics in statements: profile likelihood intervals of these parameters
        level: coverage of every lower and upper (default 0.95); needs profile
        covariances: add the covariances of the estimates
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("fit", locals())


def posterior(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    prior: Mapping[str, str] | str | None = None, ess: float | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    samples: float | None = None, keep: bool | None = None, level: float | None = None,
    derive: Mapping[str, str] | str | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """The posterior of the parameters, and the evidence.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        params: starting values
        fix: hold parameters at these values
        samples: also give samples draws of equal weight; out writes them (default there 4000)
        keep: keep the draws that the files need
        level: coverage of every lower and upper (default 0.95)
        derive: also report expressions in the parameters
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("posterior", locals())


def loglik(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, square_root: bool | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The log-likelihood, with its Monte Carlo error.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        square_root: use the square-root filter, for an ill-conditioned Gaussian model
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("loglik", locals())


def smooth(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, posterior: bool | None = None, prior: Mapping[str, str] | str | None = None,
    ess: float | None = None, samples: float | None = None, level: float | None = None,
    probabilities: ArrayLike | None = None, derive: Mapping[str, str] | str | None = None,
    square_root: bool | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """The components at each time, given all the data.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        posterior: average over the posterior of the parameters; prior implies it
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        samples: the draws of the parameters to average over (default: by their cost)
        level: coverage of every lower and upper (default 0.95)
        probabilities: also report these quantiles
        derive: unless Gaussian: also report expressions in components, states and parameters
        square_root: use the square-root filter, for an ill-conditioned Gaussian model
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("smooth", locals())


def filter(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, posterior: bool | None = None, prior: Mapping[str, str] | str | None = None,
    ess: float | None = None, samples: float | None = None, level: float | None = None,
    probabilities: ArrayLike | None = None, derive: Mapping[str, str] | str | None = None,
    predicted: bool | None = None, keep: bool | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The components at each time, given the data up to it.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        posterior: average over the posterior of the parameters; prior implies it
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        samples: the draws of the parameters to average over (default: by their cost)
        level: coverage of every lower and upper (default 0.95)
        probabilities: also report these quantiles
        derive: unless Gaussian: also report expressions in components, states and parameters
        predicted: give each time only the data before it
        keep: add the state from which update goes on
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("filter", locals())


def forecast(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, posterior: bool | None = None, prior: Mapping[str, str] | str | None = None,
    ess: float | None = None, samples: float | None = None, steps: float | None = None, future: Data | None = None,
    level: float | None = None, probabilities: ArrayLike | None = None, tail: float | None = None,
    weights: ArrayLike | None = None, covariances: bool | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The series in the times that follow, with intervals.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        posterior: average over the posterior of the parameters; prior implies it
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        samples: the draws of the parameters to average over (default: by their cost)
        steps: how many times to forecast (default 12)
        future: a table of the regressors in those times
        level: coverage of every lower and upper (default 0.95)
        probabilities: also report these quantiles
        tail: probability of a loss beyond the value at risk (default 0.05)
        weights: also forecast the portfolio with these weights of the series, and its risks
        covariances: also report the covariances between the steps, for a Gaussian model
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("forecast", locals(), tables=["future"])


def simulate(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, posterior: bool | None = None, prior: Mapping[str, str] | str | None = None,
    ess: float | None = None, samples: float | None = None, conditional: bool | None = None, steps: float | None = None,
    future: Data | None = None, from_: Text | None = None, to: Text | None = None, of: Sequence[str] | None = None,
    start: Mapping[str, Any] | str | None = None, disturbances: Data | None = None, reduce: Sequence[str] | None = None,
    threshold: float | None = None, probabilities: ArrayLike | None = None, level: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Paths from the model or given the data, or their quantiles, sums, maxima and runs.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        posterior: average over the posterior of the parameters; prior implies it
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        samples: the draws of the parameters to average over (default: by their cost)
        conditional: draw given the data (the default with steps)
        steps: draw so many times of the future
        future: a table of the regressors in those times
        from_: the first time of the paths
        to: their last time
        of: series, components (the defaults), states, shocks, or single names
        start: states' values at the first time
        disturbances: a table of shocks and noises to use in place of random ones
        reduce: in place of the paths, any of quantiles, sum, maximum and run
        threshold: what the values of a run exceed
        probabilities: further quantiles (default 0.5); needs reduce
        level: coverage of every lower and upper (default 0.95); needs reduce
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("simulate", locals(), tables=["future", "disturbances"])


def bootstrap(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, scheme: Text | None = None, hold: float | None = None, gaps: Text | None = None,
    checkpoint: Path | None = None, replicates: float | None = None, level: float | None = None,
    derive: Mapping[str, str] | str | None = None, steps: float | None = None, future: Data | None = None,
    smooth: bool | None = None, keep: bool | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Standard errors and intervals from refits to resampled series.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        scheme: innovations (default), parametric or wild
        hold: innovations held in place after the diffuse ones (default 0)
        gaps: kept (default), or random to draw them afresh
        checkpoint: keep progress in a file, and resume from it
        replicates: bootstrap replications (default 1000; 200 unless Gaussian)
        level: coverage of every lower and upper (default 0.95)
        derive: also report expressions in the parameters
        steps: also forecast so many times, allowing for the uncertainty of the parameters
        future: a table of the regressors in those times
        smooth: also give the components, allowing for it too
        keep: also return every replicate
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("bootstrap", locals(), tables=["future"])


def diagnose(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, lags: float | None = None, period: float | None = None, threshold: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Tests of the residuals, and the dates of outliers and breaks.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        lags: lags in the Ljung-Box test (default √n, kept from 10 to 40)
        period: number of seasons, for the seasonal R²
        threshold: list auxiliary residuals beyond ±threshold (default 3)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("diagnose", locals())


def backtest(
    model: Model, data: Data = None, *, origins: float | None = None, from_: float | Text | None = None,
    steps: float | None = None, refit: float | None = None, window: float | None = None, tail: float | None = None,
    period: float | None = None, level: float | None = None, probabilities: ArrayLike | None = None,
    family: Text | None = None, trials: Text | None = None, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, draws: float | None = None,
    mcse: float | None = None, particles: float | None = None, proposal: Text | None = None,
    resample: float | None = None, seed: float | None = None, device: Text | None = None, queue: Text | None = None,
    posterior: bool | None = None, prior: Mapping[str, str] | str | None = None, ess: float | None = None,
    samples: float | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Forecasts from rolling origins, scored against what happened.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        origins: forecast each of the last origins rows from those before it (default: a fifth)
        from_: the time of the first forecast, in place of origins
        steps: how far each origin forecasts (default 1)
        refit: fit again at every refit origins (default: once, before the first); not with params
        window: fit to the last window rows before an origin (default: all); not with params
        tail: judge the value at risk at this probability (default for returns: 0.05)
        period: the naive forecast's lag (default: the model's shortest season, or 1)
        level: coverage of every lower and upper (default 0.95)
        probabilities: also report these quantiles
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; nothing is then fitted
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        posterior: average over the posterior of the parameters; prior implies it
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        samples: the draws of the parameters to average over (default: by their cost)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("backtest", locals())


def compare(
    model: Sequence[Model], data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, origins: float | None = None, steps: float | None = None, refit: float | None = None,
    window: float | None = None, posterior: bool | None = None, prior: Mapping[str, str] | str | None = None,
    ess: float | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Several models of one series, ranked and side by side.

    Args:
        model: a list of formulas or model files
        data: a pandas or Polars frame or series, an array, or a file's path
        family: the family of the formulas, or one for each between commas, such as poisson,negbin
        trials: the column with the binomial family's numbers of trials
        params: starting values, for the models that have those parameters
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        origins: also rank by forecasts of the last origins rows, as backtest makes them
        steps: how far each origin forecasts (default 1); needs origins
        refit: fit again at every refit origins (default: once, before the first); needs origins
        window: fit to the last window rows before an origin (default: all); needs origins
        posterior: also rank by the evidence
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("compare", locals())


def impact(
    model: Model, data: Data = None, *, from_: float | Text | None = None, to: float | Text | None = None,
    level: float | None = None, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, posterior: bool | None = None, prior: Mapping[str, str] | str | None = None,
    ess: float | None = None, samples: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The effect of an intervention, against a forecast from the rows before it.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        from_: the first time that is affected; required
        to: the last time to count (default: the last)
        level: coverage of every lower and upper (default 0.95)
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; nothing is then fitted
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of counterfactual paths (default 16384)
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        posterior: average over the posterior of the parameters (default, without params or method)
        prior: a prior, such as "level.sd=halfnormal(100)"; a^2 puts it on the variance
        ess: draw until each parameter's mean is worth ess independent draws (default 4000)
        samples: the draws of the parameters to average over (default: by their cost)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("impact", locals())


def update(
    model: Model, data: Data = None, *, steps: float | None = None, future: Data | None = None,
    level: float | None = None, probabilities: ArrayLike | None = None, derive: Mapping[str, str] | str | None = None,
    draws: float | None = None, seed: float | None = None, dry_run: bool | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None,
    decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Move a saved filter on by new rows, and forecast the next.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        steps: how many times to forecast (default 1)
        future: a table of the regressors in those times
        level: coverage of every lower and upper (default 0.95)
        probabilities: also report these quantiles
        derive: unless Gaussian: also report expressions in components, states and parameters
        draws: number of simulated paths
        seed: seed of the random streams (default 1)
        dry_run: leave the state as it is
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("update", locals(), tables=["future"])


def devices(
    *, on_progress: OnProgress | None = None
) -> Result:
    """The WebGPU adapters that can be used.

    Args:
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("devices", locals())


def bench(
    *, quick: bool | None = None, device: Text | None = None, seed: float | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The speed of each adapter and of the CPU, in about a minute.

    Args:
        quick: few and short runs, to see that the devices work
        device: measure only this beside the CPU; see "kalmont devices"
        seed: seed of the random streams (default 1)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("bench", locals())


def lr_test(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, scheme: Text | None = None, hold: float | None = None, gaps: Text | None = None,
    checkpoint: Path | None = None, restrict: Mapping[str, Any] | str | None = None, against: Model | None = None,
    replicates: float | None = None, level: float | None = None, keep: bool | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """A likelihood-ratio test by the bootstrap, valid for a variance of zero.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        scheme: innovations (default), parametric or wild
        hold: innovations held in place after the diffuse ones (default 0)
        gaps: kept (default), or random to draw them afresh
        checkpoint: keep progress in a file, and resume from it
        restrict: the null hypothesis, as values of parameters
        against: the null hypothesis, as a smaller model
        replicates: bootstrap replications (default 1000)
        level: level of the critical value (default 0.95)
        keep: also return every replicate
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("lrTest", locals())


def study(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, scheme: Text | None = None, hold: float | None = None, gaps: Text | None = None,
    checkpoint: Path | None = None, datasets: float | None = None, replicates: float | None = None,
    restrict: Mapping[str, Any] | str | None = None, against: Model | None = None, level: float | None = None,
    keep: bool | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Bias, error and coverage over data sets drawn from known parameters.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        scheme: innovations (default), parametric or wild
        hold: innovations held in place after the diffuse ones (default 0)
        gaps: kept (default), or random to draw them afresh
        checkpoint: keep progress in a file, and resume from it
        datasets: data sets to draw and fit (default 1000; 200 unless Gaussian)
        replicates: also bootstrap each, with so many replicates
        restrict: the null hypothesis, as values of parameters
        against: the null hypothesis, as a smaller model
        level: coverage of every lower and upper (default 0.95)
        keep: also return every replicate
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("study", locals())


def fit_each(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, series: Sequence[str] | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """One model, fitted to each of many columns.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        series: the columns for which "each" stands (default all)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("fitEach", locals())


def kalman(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, covariances: bool | None = None,
    square_root: bool | None = None, collapse: bool | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Predicted, filtered and smoothed states, disturbances, innovations and gains.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default) or em
        covariances: add whole covariance matrices, lag-one covariances and gains
        square_root: use the square-root filter, for an ill-conditioned Gaussian model
        collapse: let the filter collapse many series into few (default true)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("kalman", locals())


def score(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The log-likelihood's exact derivative in each parameter.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default) or em
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("score", locals())


def matrices(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, at: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """The system matrices as numbers.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default) or em
        at: the time whose matrices are meant, counted from 1 (default 1)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("matrices", locals())


def properties(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, at: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Stability, observability, controllability and the filter's steady state.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default) or em
        at: the time whose matrices are meant, counted from 1 (default 1)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("properties", locals())


def signal_mode(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, start: ArrayLike | None = None, search: Text | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The signal's posterior mode.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        start: the first guess of the signal (default: its prior mean)
        search: newton (default) or score
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("signalMode", locals())


def signal_score(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, at: ArrayLike | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The log-density of a path, and its gradient.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        at: the path of the signal; required
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("signalScore", locals())


def signal_draws(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, start: ArrayLike | None = None, search: Text | None = None, states: bool | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Weighted paths around the mode.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        start: the first guess of the signal (default: its prior mean)
        search: newton (default) or score
        states: also give the states
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("signalDraws", locals())


def signal_moments(
    model: Model, data: Data = None, *, family: Text | None = None, trials: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    method: Text | None = None, draws: float | None = None, mcse: float | None = None, particles: float | None = None,
    proposal: Text | None = None, resample: float | None = None, seed: float | None = None, device: Text | None = None,
    queue: Text | None = None, start: ArrayLike | None = None, search: Text | None = None, states: bool | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """The likelihood and moments from those paths.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default), em, or laplace for the Laplace approximation, as KFAS's nsim = 0
        draws: number of simulated paths
        mcse: draw until the log-likelihood's Monte Carlo error is mcse (default 0.01)
        particles: for dynamics in statements: the particles in each filter (default: by a pilot run)
        proposal: nais (default) or laplace
        resample: resample after every so many steps, or with 0 never (default: by a pilot run)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        start: the first guess of the signal (default: its prior mean)
        search: newton (default) or score
        states: also give the states
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("signalMoments", locals())


def covariances(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Each term's covariance across the series, with its factors and eigenvalues.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default) or em
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("covariances", locals())


def interpolate(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, level: float | None = None,
    power: float | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """The series with their gaps filled in, and their signals.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default) or em
        level: coverage of every lower and upper (default 0.95)
        power: map the bands back from this power of the series, or 0 for logs
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("interpolate", locals())


def em_steps(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, iterations: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Plain steps of EM, one by one.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: starting values
        fix: hold parameters while the rest are fitted
        iterations: the most steps to take (default 100)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("emSteps", locals())


def extract(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, sums: Mapping[str, Sequence[str]] | None = None,
    iterations: float | None = None, level: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Signal extraction and seasonal adjustment: moments, EM, the fit and the components.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: starting values
        fix: hold parameters while the rest are fitted
        sums: also report these sums of components
        iterations: plain steps of EM before the accelerated ones (default 10)
        level: coverage of every lower and upper (default 0.95)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("extract", locals())


def differenced_steps(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, iterations: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Steps of EM on the differenced data.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: starting values
        fix: hold parameters while the rest are fitted
        iterations: the most steps to take (default 10)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("differencedSteps", locals())


def johansen(
    data: Data, *, series: Text | None = None, rank: float | None = None, intercept: bool | None = None,
    deterministic: Text | None = None, order: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Johansen's trace test and cointegrating relations.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        rank: cointegrating relations (default: by the trace test at 5%)
        intercept: leave out the intercept
        deterministic: none, restricted-constant, constant (default), restricted-trend or trend
        order: order of the autoregression in levels (default 2)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("johansen", locals())


def vecm(
    data: Data, *, series: Text | None = None, rank: float | None = None, intercept: bool | None = None,
    deterministic: Text | None = None, order: float | None = None, max_order: float | None = None,
    criterion: Text | None = None, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, steps: float | None = None, level: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """An error correction model of series of mixed frequency.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        rank: cointegrating relations (default: by the trace test at 5%)
        intercept: leave out the intercept
        deterministic: none, restricted-constant, constant (default), restricted-trend or trend
        order: order of the autoregression in levels (default: by the criterion)
        max_order: highest order to compare (default 4); not with order
        criterion: bic (default) or aic; not with order
        params: starting values
        fix: hold parameters while the rest are fitted
        steps: how many times to forecast, at the highest frequency
        level: coverage of every lower and upper (default 0.95)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("vecm", locals())


def factors(
    data: Data, *, series: Sequence[str] | None = None, transforms: Data | None = None, factors: float | None = None,
    order: float | None = None, tied_lags: bool | None = None, method: Text | None = None,
    loading_lags: float | None = None, common: bool | None = None, steps: float | None = None,
    level: float | None = None, iterations: float | None = None, tolerance: float | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """A stationary factor model of all the columns, with forecasts.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: the columns to use (default: all but the time)
        transforms: a table of the series' names and their FRED codes, 1 to 7
        factors: number of factors (default: by Bai-Ng)
        order: order of the factors' VAR (default 1)
        tied_lags: the VAR's lags from the second on share one matrix
        method: em (default), two-step, or the static ml and pca
        loading_lags: lags of the factors that the series load on as well
        common: report the common component of every series
        steps: how many times to forecast
        level: coverage of every lower and upper (default 0.95)
        iterations: most EM steps (default 1000)
        tolerance: EM stops below this gain in log-likelihood per observation
        params: the params of an earlier result, as the start of EM
        fix: the same, to be held as they are
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("factors", locals(), tables=["transforms"])


def count_factors(
    data: Data, *, series: Sequence[str] | None = None, transforms: Data | None = None, integrated: bool | None = None,
    max_factors: float | None = None, factors: float | None = None, seed: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """How many factors, shocks and trends the columns share.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: the columns to use (default: all but the time)
        transforms: a table of the series' names and their FRED codes, 1 to 7
        integrated: the series are integrated: difference them, and test for unit roots
        max_factors: the most factors to consider (default 10)
        factors: number of factors in the unit root tests; needs integrated
        seed: seed of the random streams (default 1)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("countFactors", locals(), tables=["transforms"])


def common_trends(
    data: Data, *, series: Sequence[str] | None = None, transforms: Data | None = None, factors: float | None = None,
    shocks: float | None = None, trends: float | None = None, order: float | None = None, detrend: Text | None = None,
    random_walks: Sequence[str] | None = None, stationary: Sequence[str] | None = None,
    same_loadings: Sequence[Sequence[str]] | None = None, gap: Text | None = None, draws: float | None = None,
    replicates: float | None = None, level: float | None = None, frequencies: float | None = None,
    iterations: float | None = None, tolerance: float | None = None, seed: float | None = None,
    device: Text | None = None, queue: Text | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """Each of many integrated series as common trend, common cycle and the rest.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: the columns to use (default: all but the time)
        transforms: a table of the series' names and their FRED codes, 1 to 7
        factors: number of factors (default: by Bai-Ng)
        shocks: number of shocks that drive them (default: by Hallin-Liška)
        trends: number of trends among those (default: by test)
        order: order of the factors' VAR (default 2)
        detrend: auto (default), linear or mean
        random_walks: series whose own part is a random walk (default: by test)
        stationary: series whose own part is stationary, whatever the test says
        same_loadings: series that share their loadings
        gap: give this series' cycle a band
        draws: paths of the factors for that band (default 1000); needs gap
        replicates: panels that are drawn and fitted anew for it (default 50); needs gap
        level: coverage of every lower and upper (default 0.95)
        frequencies: points of the spectra of the trends and cycles (default 61)
        iterations: most EM steps (default 1000)
        tolerance: EM stops below this gain in log-likelihood per observation
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("commonTrends", locals(), tables=["transforms"])


def ensemble(
    data: Data, *, series: Sequence[str] | None = None, per: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    factors: float | None = None, order: float | None = None, tied_lags: bool | None = None,
    replicates: float | None = None, steps: float | None = None, level: float | None = None, seed: float | None = None,
    device: Text | None = None, queue: Text | None = None, terms: Text | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Forecasts of many series, from refits to draws of their joint innovations.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: the columns to use (default: all but the time)
        per: take the maxima of daily rows over each week or month first
        params: starting values, for every series
        fix: hold parameters, for every series
        factors: number of factors (default: by Bai-Ng)
        order: order of the factors' VAR (default 1)
        tied_lags: the VAR's lags from the second on share one matrix
        replicates: members of the ensemble (default 50)
        steps: how many times to forecast (default 12)
        level: coverage of every lower and upper (default 0.95)
        seed: seed of the random streams (default 1)
        device: auto (default), gpu or cpu; see "kalmont devices"
        queue: make the draws on the workers of a Redis server; see "kalmont worker"
        terms: the right side of a formula, which every series is given; required
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("ensemble", locals())


def autoregression(
    data: Data, *, series: Text | None = None, order: ArrayLike | None = None, max_order: float | None = None,
    select: Text | None = None, mean: Text | None = None, gaps: Text | None = None, steps: float | None = None,
    frequencies: float | None = None, level: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """AR and VAR by minimum AIC: stationary, local, periodic or time-varying.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        order: the order, if it is not to be chosen; or a matrix of orders
        max_order: the highest order to choose from
        select: common (default), equation, regressor or backward
        mean: intercept (default), select (by AIC), subtract or none
        gaps: error (default), first, drop or mean
        steps: add forecasts, responses, roots and the spectrum
        frequencies: points of the spectrum, from 0 to 1/2 (default 61); needs steps
        level: coverage of every lower and upper (default 0.95); needs steps
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("autoregression", locals())


def local_autoregression(
    data: Data, *, series: Text | None = None, order: ArrayLike | None = None, max_order: float | None = None,
    select: Text | None = None, mean: Text | None = None, gaps: Text | None = None, block: float | None = None,
    frequencies: float | None = None, rows: Text | None = None, where: Sequence[str] | None = None,
    by: Sequence[str] | None = None, time: Text | None = None, dates: Text | None = None, decimal: Text | None = None,
    na: Text | None = None, sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """An autoregression for each stationary span.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        order: the order, if it is not to be chosen; or a matrix of orders
        max_order: the highest order to choose from
        select: common (default), equation, regressor or backward
        mean: intercept (default), select (by AIC), subtract or none
        gaps: error (default), first, drop or mean
        block: fit locally stationary spans, from blocks of block cases; required
        frequencies: points of the spectrum, from 0 to 1/2 (default 61)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("localAutoregression", locals())


def periodic_autoregression(
    data: Data, *, series: Text | None = None, order: ArrayLike | None = None, max_order: float | None = None,
    select: Text | None = None, mean: Text | None = None, gaps: Text | None = None, period: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """An autoregression for each season.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        order: the order, if it is not to be chosen; or a matrix of orders
        max_order: the highest order to choose from
        select: common (default), equation, regressor or backward
        mean: intercept (default), select (by AIC), subtract or none
        gaps: error (default), first, drop or mean
        period: fit each of period seasons by itself; required
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("periodicAutoregression", locals())


def varying_autoregression(
    data: Data, *, series: Text | None = None, order: float | None = None, mean: Text | None = None,
    varying: float | None = None, roughness: float | Text | None = None, shrinkage: float | Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    frequencies: float | None = None, level: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """An autoregression whose coefficients move.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        order: the order; required
        mean: subtract or none
        varying: let the coefficients move, with white noise as their varying-th difference
        roughness: with varying: the penalty on the spectrum's roughness, or fit to estimate it
        shrinkage: with varying: the penalty on the coefficients' size, or fit to estimate it
        params: starting values
        fix: hold parameters while the rest are fitted
        frequencies: points of the spectrum, from 0 to 1/2 (default 61)
        level: coverage of every lower and upper (default 0.95)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("varyingAutoregression", locals())


def varma(
    data: Data, *, series: Text | None = None, ar: ArrayLike | None = None, ma: ArrayLike | None = None,
    covariance: ArrayLike | None = None, mean: ArrayLike | None = None, intercept: ArrayLike | None = None,
    steps: float | None = None, frequencies: float | None = None, level: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Forecasts, responses, roots and spectrum from given VARMA coefficients.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        ar: a number for each lag, or a matrix such as [[0.5,0],[0.1,0.4]]
        ma: likewise, with plus signs
        covariance: the errors' variance, or their covariance matrix
        mean: the series' means (default: the sample's)
        intercept: the equations' intercepts, in place of the means
        steps: the longest horizon (default 10)
        frequencies: points of the spectrum, from 0 to 1/2 (default 61)
        level: coverage of every lower and upper (default 0.95)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("varma", locals())


def seasonal_adjustment(
    data: Data, *, series: Text | None = None, period: float | None = None, order: float | None = None,
    seasonal_order: float | None = None, trend_weight: float | None = None, sum_weight: float | None = None,
    trend_mean: Text | None = None, seasonal_mean: Text | None = None, effects: Text | None = None,
    params: Mapping[str, Any] | str | None = None, fix: Mapping[str, Any] | str | None = None,
    steps: float | None = None, level: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Bayesian seasonal adjustment by minimum ABIC.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        period: the number of seasons
        order: the trend's order of differencing (default 2)
        seasonal_order: the seasonal's order of differencing (default 1)
        trend_weight: the weight of the trend's smoothness against the seasonal's (default 1)
        sum_weight: the weight of the seasonal's sum over a period (default 1 / sqrt(L))
        trend_mean: the trend's prior mean: a column, an expression or a number
        seasonal_mean: the seasonal's prior mean, likewise
        effects: further terms to take out, such as trading days
        params: starting values
        fix: hold parameters while the rest are fitted
        steps: how many times to forecast
        level: coverage of every lower and upper (default 0.95)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("seasonalAdjustment", locals())


def beveridge_nelson(
    model: Model, data: Data = None, *, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, method: Text | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """The Beveridge-Nelson trend and cycle, and a test of a deterministic trend.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        params: parameter values; for fit, starting values
        fix: hold parameters while the rest are fitted
        method: ml (default) or em
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("beveridgeNelson", locals())


def stability(
    model: Model, data: Data = None, *, level: float | None = None, rows: Text | None = None,
    where: Sequence[str] | None = None, by: Sequence[str] | None = None, time: Text | None = None,
    dates: Text | None = None, decimal: Text | None = None, na: Text | None = None, sheet: Text | None = None,
    on_progress: OnProgress | None = None
) -> Result:
    """Recursive least squares, and the CUSUM test of constant coefficients.

    Args:
        model: a formula, a model file as a dict or a path, or an earlier fit, whose data are then the default
        data: a pandas or Polars frame or series, an array, or a file's path
        level: coverage of every lower and upper (default 0.95)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("stability", locals())


def markov(
    data: Data, *, series: Text | None = None, regimes: float | None = None, family: Text | None = None,
    trials: Text | None = None, seed: float | None = None, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, steps: float | None = None, level: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """A hidden Markov model: its regimes, and their probabilities at each time.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        regimes: the number of regimes (default 2)
        family: gaussian (default), poisson, negbin, binomial, gamma or student
        trials: the column with the binomial family's numbers of trials
        seed: seed of the random streams (default 1)
        params: starting values
        fix: hold parameters while the rest are fitted
        steps: how many times to forecast
        level: coverage of every lower and upper (default 0.95); needs steps
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("markov", locals())


def yields(
    data: Data, *, series: Text | None = None, factors: float | None = None, process: Sequence[str] | None = None,
    correlated: bool | None = None, maturities: ArrayLike | None = None, period: float | None = None,
    percent: bool | None = None, params: Mapping[str, Any] | str | None = None,
    fix: Mapping[str, Any] | str | None = None, steps: float | None = None, level: float | None = None,
    rows: Text | None = None, where: Sequence[str] | None = None, by: Sequence[str] | None = None,
    time: Text | None = None, dates: Text | None = None, decimal: Text | None = None, na: Text | None = None,
    sheet: Text | None = None, on_progress: OnProgress | None = None
) -> Result:
    """An affine term structure model: Vasicek or Cox-Ingersoll-Ross factors.

    Args:
        data: a pandas or Polars frame or series, an array, or a file's path
        series: columns or expressions, such as log(gdp); required
        factors: number of factors (default 1)
        process: vasicek (default) or cir, for all factors or for each
        correlated: let the Vasicek factors' shocks be correlated
        maturities: in years (default: from names that end like 3m or 10y)
        period: rows in a year (default: from monthly or quarterly dates)
        percent: the yields are in per cent
        params: starting values
        fix: hold parameters while the rest are fitted
        steps: how many times to forecast
        level: coverage of every lower and upper (default 0.95)
        rows: use data rows A to B, counted from 1
        where: use only the rows that have this value
        by: give one result for each value of this column
        time: the column that dates the rows, or none (default: found)
        dates: dmy or mdy, where dates such as 01/02/2024 leave it open
        decimal: point or comma, where numbers such as 1,234 leave it open
        na: the codes of a gap, such as -999,M, or none (default: found)
        sheet: the sheet of a workbook, or the table or frequency of a text (default: found)
        on_progress: a function of (stage, done, total), in place of the line of progress
    """
    return call("yields", locals())
