"""statsmodels' DynamicFactorMQ on FRED-QD: its likelihood at given parameters, and the seconds of one EM step.

Arguments: the data, the transform codes, and a JSON file with the `params` of a Kalmont result.
"""

import json
import sys
import time
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

warnings.simplefilter("ignore")
raw = pd.read_csv(sys.argv[1], index_col=0)
codes = pd.read_csv(sys.argv[2], index_col=0)["transform_code"]
with open(sys.argv[3]) as file:
    params = {name: np.array(value) for name, value in json.load(file).items()}

TRANSFORMS = {
    1: lambda x: x,
    2: lambda x: x.diff(),
    5: lambda x: np.log(x).diff(),
    6: lambda x: np.log(x).diff().diff(),
    7: lambda x: (x / x.shift() - 1).diff(),
}
panel = raw.apply(lambda x: TRANSFORMS[codes[x.name]](x))
panel.index = pd.PeriodIndex(panel.index, freq="Q")

# Its filter takes a variance below an absolute tolerance for zero, so the series go in standardised.
scale = panel.std().to_numpy()
order, factors, _ = params["transitions"].shape
model = DynamicFactorMQ(
    (panel - params["mean"]) / scale,
    factor_multiplicities=factors,
    factor_orders=order,
    idiosyncratic_ar1=False,
    standardize=False,
)
theta = np.concatenate(
    [
        (params["loadings"] / scale[:, None]).ravel(),
        np.hstack(params["transitions"]).ravel(),
        np.linalg.cholesky(params["shockCovariance"])[np.tril_indices(factors)],
        params["noiseVariance"] / scale**2,
    ]
)
loglik = model.loglike(theta) - panel.count().to_numpy() @ np.log(scale)


def seconds(steps):
    started = time.perf_counter()
    model.fit_em(theta, maxiter=steps, tolerance=0, return_params=True)
    return time.perf_counter() - started


seconds(1)
print(json.dumps({"loglik": loglik, "secondsPerStep": (seconds(4) - seconds(1)) / 3}))
