"""Polars and ArviZ, which the package does not need."""

import datetime

import arviz
import polars as pl
import pytest

import kalmont

PARAMS = {"level.sd": 1, "noise.sd": 2}
Y = [3, 1, None, 1, 5, 9, 2, 6]
START = datetime.datetime(2023, 10, 29)


@pytest.mark.parametrize(
    "times",
    [
        pl.date_range(START.date(), datetime.date(2023, 11, 5), eager=True),
        pl.datetime_range(START, START.replace(hour=6), "1h", time_zone="Europe/Berlin", eager=True),
        pl.datetime_range(START, START.replace(hour=7), "1h", time_unit="ms", eager=True),
    ],
)
def test_polars_frames_come_back_as_they_went(times):
    shops = pl.Series(["Zürich"] * 8, dtype=pl.Enum(["Genève", "Zürich"]))
    data = pl.DataFrame({"shop": shops, "when": times, "y": Y})
    found = kalmont.smooth("y ~ level", data.lazy(), params=PARAMS, by="shop")
    frame = found.to_frame().filter(component="level")
    assert frame["time"].equals(times, check_dtypes=True)
    assert frame["shop"].equals(shops, check_dtypes=True)
    assert frame["mean"].to_list() == kalmont.smooth("y ~ level", Y, params=PARAMS).components.level.mean.tolist()


def test_a_polars_series_is_a_table():
    assert kalmont.fit("y ~ level", pl.Series(Y)).to_frame()["name"].to_list() == ["level.sd", "noise.sd"]


def test_a_posterior_converts_to_arviz(nile):
    found = kalmont.posterior("flow ~ level", nile, samples=1000, device="cpu")
    summary = arviz.summary(found.to_arviz(), kind="stats", round_to="none")
    own = found.posterior["level.sd"]
    assert summary.loc["level.sd", "mean"] == pytest.approx(own.mean, abs=4 * own.sd / 1000**0.5)
