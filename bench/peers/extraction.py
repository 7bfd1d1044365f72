"""One pass of statsmodels' smoother over the housing starts model: a smooth trend, a dummy seasonal and noise."""

import json
import sys
import time

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEModel

path, seconds = sys.argv[1], float(sys.argv[2])
y = pd.read_csv(path).iloc[:, 1:].to_numpy()
each = np.eye(y.shape[1])

transition = np.eye(13, k=-1)
transition[:3] = 0
transition[:2, :2] = [[1, 1], [0, 1]]
transition[2, 2:] = -1

model = MLEModel(y, k_states=13 * len(each), k_posdef=2 * len(each), initialization="diffuse")
model["transition"] = np.kron(each, transition)
model["design"] = np.kron(each, np.eye(13)[[0]] + np.eye(13)[[2]])
model["selection"] = np.kron(each, np.eye(13)[:, 1:3])
model["state_cov"] = np.eye(2 * len(each))
model["obs_cov"] = each

# Its likelihood has half of log 2 pi less for each diffuse state.
loglik = model.ssm.smooth().llf + model.k_states * np.log(2 * np.pi) / 2
started, calls = time.perf_counter(), 0
while time.perf_counter() - started < seconds:
    model.ssm.smooth()
    calls += 1
print(json.dumps({"seconds": (time.perf_counter() - started) / calls, "loglik": loglik}))
