"""The seconds for one draw of all states of the structural model, given the data. Arguments: file, seconds."""
import json
import sys
import time

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.simulation_smoother import SIMULATION_STATE
from statsmodels.tsa.statespace.structural import UnobservedComponents

y = np.log(pd.read_csv(sys.argv[1])["drivers_killed_or_injured"].to_numpy())
model = UnobservedComponents(y, level="lltrend", seasonal=12, use_exact_diffuse=True)
model.update([0.0035, 1e-3, 1e-6, 1e-5])
smoother = model.simulation_smoother(SIMULATION_STATE)
smoother.simulate()
levels = []
started = time.perf_counter()
while time.perf_counter() - started < float(sys.argv[2]):
    smoother.simulate()
    levels.append(smoother.simulated_state[0, 99])
print(json.dumps({"seconds": (time.perf_counter() - started) / len(levels), "level": float(np.mean(levels))}))
