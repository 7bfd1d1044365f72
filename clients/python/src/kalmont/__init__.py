"""State space models: likelihoods, fits, smoothing, forecasts, posteriors and bootstraps.

>>> fit = kalmont.fit("flow ~ level", pandas.read_csv("nile.csv"))
>>> fit.params["level.sd"], fit.loglik
>>> kalmont.forecast(fit, steps=5).to_frame()

The `kalmont` command does the work. It is started on the first call, and ends with Python.
"""

from . import _operations
from ._errors import ComputationError, InputError, KalmontWarning
from ._operations import *  # noqa: F403
from ._results import Result
from ._version import VERSION

__version__ = VERSION
__all__ = ["ComputationError", "InputError", "KalmontWarning", "Result"]
__all__ += _operations.__all__
