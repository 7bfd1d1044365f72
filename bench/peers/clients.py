"""Times calls from Python. Arguments: the Nile's file, the rows, and the numbers of small and large calls."""

import json
import sys
import time

import kalmont
import numpy as np
import pandas as pd

nile = pd.read_csv(sys.argv[1])
rows, small, large = map(int, sys.argv[2:])
flow = pd.Series(np.resize(nile.flow, rows), name="flow")
dated = flow.set_axis(pd.date_range("1970-01-01", periods=rows, freq="1min", tz="UTC").tz_convert("Europe/Berlin"))
params = {"level.sd": 38, "noise.sd": 123}


def timed(calls, body):
    """For each call, the wait and the result's own seconds."""
    pairs = []
    for _ in range(calls):
        started = time.perf_counter()
        own = body().seconds
        pairs.append([time.perf_counter() - started, own])
    return pairs


seconds = {
    "small": timed(small, lambda: kalmont.fit("flow ~ level", nile)),
    "there": timed(large, lambda: kalmont.loglik("flow ~ level", flow, params=params)),
    "dated": timed(large, lambda: kalmont.loglik("flow ~ level", dated, params=params)),
    "back": timed(large, lambda: kalmont.smooth("flow ~ level", flow, params=params)),
}
print(json.dumps(seconds))
