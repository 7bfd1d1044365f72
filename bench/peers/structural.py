"""Seconds for one likelihood and one fit of the structural model in statsmodels. Arguments: the data, the seconds to run."""

import json
import sys
import time
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.structural import UnobservedComponents

warnings.simplefilter("ignore")
y = np.log(pd.read_csv(sys.argv[1])["drivers_killed_or_injured"].to_numpy(float))
model = UnobservedComponents(y, "local linear trend", seasonal=12, use_exact_diffuse=True)
# statsmodels counts ½ log 2π for each diffuse state too.
offset = model.k_states * np.log(2 * np.pi) / 2


def timed(body):
    value, calls, started = body(), 0, time.perf_counter()
    while time.perf_counter() - started < float(sys.argv[2]):
        body()
        calls += 1
    return {"loglik": value + offset, "seconds": (time.perf_counter() - started) / calls}


likelihood = timed(lambda: model.loglike([0.0035, 1e-3, 1e-6, 1e-5]))
print(json.dumps({"likelihood": likelihood, "fit": timed(lambda: model.fit(disp=False).llf)}))
