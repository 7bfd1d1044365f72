"""Results, against published figures and NumPy."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest

import kalmont


def test_the_nile_is_fitted_as_durbin_and_koopman_have_it(nile):
    fit = kalmont.fit("flow ~ level", nile)
    assert fit.loglik == pytest.approx(-632.5456, abs=1e-4)
    assert fit.params["level.sd"] ** 2 == pytest.approx(1469.1, rel=1e-3)
    assert fit.to_frame().set_index("name").estimate.to_dict() == fit.params
    assert fit.diagnostics.ljung_box.p == fit["diagnostics"]["ljungBox"]["p"]
    assert "level.sd" in repr(fit)
    with pytest.raises(AttributeError, match="Choose from loglik"):
        _ = fit.llf


def test_a_fit_stands_for_a_model_with_its_rows(nile, tmp_path, monkeypatch):
    fit = kalmont.fit("flow ~ level", nile, rows="1:50")
    expected = kalmont.forecast("flow ~ level", nile[:50], params=fit.params, steps=2).to_frame()
    assert expected.time.tolist() == [1921, 1922]
    pd.testing.assert_frame_equal(kalmont.forecast(pickle.loads(pickle.dumps(fit)), steps=2).to_frame(), expected)
    monkeypatch.chdir(tmp_path)
    fit.save("fit.json")
    pd.testing.assert_frame_equal(kalmont.forecast("fit.json", nile[:50], steps=np.int64(2)).to_frame(), expected)


def test_a_notebook_gets_the_report(nile):
    page = kalmont.smooth("flow ~ level", nile)._repr_html_()
    assert page.startswith("<iframe sandbox srcdoc=")
    assert "&lt;svg" in page


def test_a_bootstrap_has_its_replicates(nile):
    found = kalmont.bootstrap("flow ~ level", nile, replicates=50, device="cpu")
    frame = found.to_frame()
    assert frame.replicate.tolist() == list(range(1, 51))
    assert frame["noise.sd"].mean() == pytest.approx(found.bootstrap["noise.sd"].mean)


def test_matrices_cross_row_by_row():
    a = np.array([[0.5, 0.2], [0.0, 0.1]])
    y = np.array([[1.0, 2.0], [3.0, 5.0], [7.0, 11.0]])
    found = kalmont.varma(y, series=["y1", "y2"], ar=[a], covariance=np.eye(2), mean=[0, 0], steps=1).forecast
    assert [found.mean.y1[0], found.mean.y2[0]] == pytest.approx(a @ y[-1])
    params = {"level.sd": 1, "slope.sd": 1, "noise.sd": 1}
    assert kalmont.matrices("y1 ~ level + slope", y, params=params).transition.tolist() == [[1, 1], [0, 1]]


def test_options_are_in_snake_case(nile):
    assert kalmont.autoregression(nile.set_index("year").flow, max_order=4).order == 2
    paths = kalmont.simulate("flow ~ level", nile, from_=1900, to=1901, draws=2, device="cpu")
    assert paths.time.tolist() == [1900, 1901]


@pytest.mark.parametrize("name", [name for name in kalmont.__all__ if name.islower()])
def test_each_parameter_has_help(name):
    function = getattr(kalmont, name)
    assert [key for key in inspect.signature(function).parameters if f"{key}: " not in function.__doc__] == []


@pytest.mark.parametrize(
    ("model", "data", "options", "message"),
    [
        ("flw ~ level", {"flow": [1, 2, 4]}, {}, 'Did you mean "flow"'),
        (np.zeros(9), "y ~ level", {}, "model comes first"),
        ("y ~ level", None, {}, "data are missing"),
        ("y ~ level", np.zeros((2, 2, 2)), {}, "3 dimensions"),
        ("y ~ level", {"y": [1, 2], "x": [1]}, {}, "same length"),
        ("y ~ level", pd.DataFrame([[1, 2]], columns=["y", "y"]), {}, "Two columns"),
        ("y ~ level", [1, np.inf, 3], {}, "row 2"),
        ("y ~ level", [1, 2, 4], {"seed": float("nan")}, "no finite number"),
        ("y ~ level", [1, 2, 4], {"seed": "1"}, "must be a number"),
    ],
)
def test_bad_input_is_an_input_error(model, data, options, message):
    with pytest.raises(kalmont.InputError, match=message):
        kalmont.fit(model, data, **options)


def test_a_warning_points_at_the_call(nile):
    with pytest.warns(kalmont.KalmontWarning, match="skip 1881") as caught:
        kalmont.fit("flow ~ level", nile.drop(10))
    assert caught[0].filename == __file__
