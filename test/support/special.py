"""Writes special.json beside this file: the special functions at 40 digits, by mpmath, as pairs (x, value)."""

import json
from pathlib import Path

from mpmath import betainc, findroot, gammainc, inf, log, loggamma, mp, mpf, ncdf, psi, sqrt

mp.dps = 40


def grid(low, high, n=30):
    return [low + (high - low) * (k + 0.37) / n for k in range(n)]


def powers(low, high):
    return [10**e for e in grid(low, high)]


def pairs(points, f):
    return [[x, float(f(mpf(x)))] for x in (float(f"{point:.4g}") for point in points)]


def quantile(p):
    return findroot(lambda x: log(ncdf(x) / p), -sqrt(-2 * log(p)))


def f_tail(df, other):
    return lambda x: betainc(other / 2, df / 2, 0, other / (other + df * x), regularized=True)


tables = {
    "lgamma": pairs(powers(-8, 12) + grid(-9, 20, 100), lambda x: loggamma(x).real),
    "normalCdf": pairs(grid(-36, 8, 100), ncdf),
    "normalQuantile": pairs(powers(-280, 0) + powers(-8, 0) + grid(0, 1), quantile),
}
for n in [0, 1, 2, 3, 5, 8]:
    tables[f"polygamma {n}"] = pairs(powers(-3, 9) + grid(0, 30), lambda x: psi(n, x))
for df in [1, 2, 7, 40, 300]:
    tables[f"chiSquareTail {df}"] = pairs(grid(0, 60 + 2 * df), lambda x: gammainc(df / 2, x / 2, inf, regularized=True))
    for other in [3, df]:
        tables[f"fTail {df} {other}"] = pairs(powers(-2, 1), f_tail(df, other))

rows = (f'"{name}":{json.dumps(table, separators=(",", ":"))}' for name, table in tables.items())
Path(__file__).with_suffix(".json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
