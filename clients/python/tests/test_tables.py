"""Data go there and back unchanged."""

import numpy as np
import pandas as pd
import pytest

import kalmont

PARAMS = {"level.sd": 1, "noise.sd": 2}
Y = np.random.default_rng(1).normal(size=60).cumsum()

INDEXES = {
    "days": pd.date_range("1969-12-01", periods=63, name="día"),
    "working days": pd.bdate_range("2024-01-01", periods=63),
    "month ends": pd.date_range("2020-01-31", periods=63, freq=pd.offsets.MonthEnd()),
    "months": pd.period_range("1999-11", periods=63, freq="M"),
    "quarters": pd.period_range("1999Q3", periods=63, freq="Q"),
    "fiscal quarters": pd.period_range("1999Q3", periods=63, freq="Q-NOV"),
    "years": pd.period_range("1871", periods=63, freq="Y"),
    "weeks": pd.period_range("2024-01-01", periods=63, freq="W"),
    "dates": pd.Index(pd.date_range("2024-02-01", periods=63).date),
    "hours as the clocks go back": pd.date_range("2023-10-28", periods=63, freq="60min", tz="Europe/Berlin"),
    "midnights east of UTC": pd.date_range("2024-03-01", periods=63, tz="Australia/Sydney"),
    "closes as the clocks change": pd.date_range("2024-01-09 16:00", periods=63, tz="America/New_York"),
    "midnights of UTC in a zone": pd.date_range("2024-03-01", periods=63, tz="UTC").tz_convert("America/Chicago"),
    "years as numbers": pd.Index(np.arange(1871, 1934)),
    "microseconds": pd.date_range("2024-01-01 09:30:00.123456", periods=63, freq="1s"),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=list(INDEXES))
def test_times_come_back_and_go_on(index):
    series = pd.Series(Y, index[:60])
    smoothed = kalmont.smooth("y ~ level", series, params=PARAMS)
    pd.testing.assert_index_equal(pd.Index(smoothed.time), index[:60], check_names=False)
    pd.testing.assert_index_equal(smoothed.to_frame().index[:60], index[:60])
    pd.testing.assert_index_equal(
        kalmont.forecast("y ~ level", series, params=PARAMS, steps=3).to_frame().index, index[60:]
    )
    column = kalmont.filter("y ~ level", pd.DataFrame({"time": index[:60], "y": Y}), params=PARAMS).to_frame().time
    pd.testing.assert_series_equal(column[:60], pd.Series(index[:60], name="time"))


@pytest.mark.parametrize(
    "values",
    [
        np.array([1, np.nan, 3, 7]),
        np.ma.masked_equal([1, -9, 3, 7], -9),
        [1, None, 3, 7],
        pd.Series([1, pd.NA, 3, 7], dtype="Int64"),
        pd.Series([1, pd.NA, 3, 7], dtype=object),
        np.array([(1,), (np.nan,), (3,), (7,)], [("y", "f4")]),
    ],
)
def test_every_kind_of_gap_is_one(values):
    found = kalmont.kalman("y ~ level", values, params=PARAMS)
    assert found.observations == 3
    assert np.isnan(found.innovations.value[1, 0])


def test_an_index_of_text_dates_the_rows_and_other_columns_do_no_harm():
    data = pd.DataFrame({"y": Y, "tags": [["a"]] * 60, "empty": None}, INDEXES["months"][:60].astype(str))
    assert kalmont.forecast("y ~ level", data, params=PARAMS, steps=1).to_frame().index.tolist() == ["2004-11"]


def test_numbers_cross_exactly():
    filled = kalmont.interpolate("y ~ level", Y / 3, params={"level.sd": 0.1 + 0.2, "noise.sd": 1 / 3})
    assert filled.params == {"level.sd": 0.1 + 0.2, "noise.sd": 1 / 3}
    assert filled.to_frame()["mean"][:60].tolist() == (Y / 3).tolist()


def test_a_categorical_is_a_factor_with_its_own_reference():
    size = pd.Categorical([10, 2, 5] * 20, categories=[5, 10, 2])
    found = kalmont.fit("débit ~ 1 + größe", pd.DataFrame({"débit": Y, "größe": size})).coefficients
    assert list(found) == ["intercept", "größe10", "größe2"]
    assert found["größe2"].estimate == pytest.approx(Y[1::3].mean() - Y[2::3].mean())


@pytest.mark.parametrize(
    "labels",
    [
        pd.Categorical(["Zürich", "東京"], ["東京", "Genève", "Zürich"], ordered=True),
        ["São Paulo", 'a "b"\n c'],
        [7, 3],
    ],
)
def test_groups_keep_their_labels(labels):
    shops = pd.Series(labels).repeat(30).reset_index(drop=True)
    data = pd.DataFrame({"shop": shops, "date": np.tile(INDEXES["days"][:30], 2), "y": Y})
    frame = kalmont.forecast(
        "y ~ level", data.set_index(["shop", "date"]), by="shop", params=PARAMS, steps=1
    ).to_frame()
    pd.testing.assert_series_equal(
        frame.shop.sort_values(ignore_index=True), pd.Series(labels, name="shop").sort_values(ignore_index=True)
    )
    assert (frame.time == INDEXES["days"][30]).all()


def test_future_regressors_are_matched_by_date():
    index = INDEXES["midnights east of UTC"]
    x = pd.Series(np.arange(63.0) ** 2, index, name="x")
    params = {"x": 2, "noise.sd": 1}
    found = kalmont.forecast("y ~ coef(x)", x[:60].to_frame().assign(y=Y), params=params, future=x[58:], steps=3)
    assert found.mean.tolist() == pytest.approx((2 * x[60:]).tolist())
