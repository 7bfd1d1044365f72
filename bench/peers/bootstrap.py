"""The seconds for one bootstrap refit in statsmodels, from the estimate. Arguments: the case, the data, the seconds to run.

Only the refit is timed: drawing the series, standard errors and summaries are left out.
"""

import json
import sys
import time
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEModel
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

warnings.simplefilter("ignore")
case, data, seconds = sys.argv[1], pd.read_csv(sys.argv[2]), float(sys.argv[3])


class StochasticRegression(MLEModel):
    """y = intercept + x (mean + state) + noise, where the state is a stationary autoregression."""

    start_params = [0.8, 0.8, -0.7, 0.1, 1.1]

    def __init__(self, y):
        super().__init__(y, k_states=1, initialization="stationary")
        self.x = data["interest_rate"].to_numpy()[:50]
        self["design"] = self.x.reshape(1, 1, -1)
        self["selection", 0, 0] = 1

    def transform_params(self, free):
        return np.r_[np.tanh(free[0]), free[1:]]

    def untransform_params(self, params):
        return np.r_[np.arctanh(params[0]), params[1:]]

    def update(self, params, **options):
        phi, mean, intercept, shock, noise = super().update(params, **options)
        self["transition", 0, 0] = phi
        self["obs_intercept"] = (intercept + mean * self.x).reshape(1, -1)
        self["state_cov", 0, 0] = shock**2
        self["obs_cov", 0, 0] = noise**2


def airline():
    # Differenced beforehand, which is the faster of statsmodels' two ways.
    y = np.log(data["passengers_thousands"]).diff().diff(12).dropna()
    return y, lambda y: SARIMAX(y, order=(0, 0, 1), seasonal_order=(0, 0, 1, 12))


y, build = {
    "newbold-bos": lambda: (data["inflation"][:50], StochasticRegression),
    "nile": lambda: (data["flow"], lambda y: UnobservedComponents(y, level="llevel")),
    "airline": airline,
    "structural": lambda: (
        np.log(data["drivers_killed_or_injured"]),
        lambda y: UnobservedComponents(y, level="lltrend", seasonal=12),
    ),
}[case]()
y = y.to_numpy(dtype=float)
fitted = build(y).fit(disp=False, maxiter=500)
form, held = fitted.filter_results, fitted.loglikelihood_burn
errors, sds = form.forecasts_error[0], np.sqrt(form.forecasts_error_cov[0, 0])
random = np.random.default_rng(1)


def resampled():
    series, state = y.copy(), np.zeros(form.k_states)
    for t, drawn in enumerate(random.choice((errors / sds)[held:], len(y) - held), held):
        change = sds[t] * drawn - errors[t]
        series[t] += form.design[0, :, t % form.design.shape[2]] @ state + change
        state = form.transition[:, :, 0] @ state + form.kalman_gain[:, 0, t] * change
    return series


spent, refits = 0.0, 0
while spent < seconds or refits < 10:
    series = resampled()
    started = time.perf_counter()
    try:
        build(series).fit(fitted.params, disp=False, return_params=True)
    except np.linalg.LinAlgError:
        pass  # A refit that reached a unit root counts as done.
    spent += time.perf_counter() - started
    refits += 1
print(json.dumps({"seconds": spent / refits, "loglik": fitted.llf}))
