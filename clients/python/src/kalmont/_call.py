"""From the arguments of a generated function to its result."""

import datetime
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ._errors import InputError, KalmontWarning
from ._results import Call, Result, camel
from ._server import request
from ._tables import Table, pack_table

Path = str | os.PathLike[str]
Model = Path | Mapping[str, Any]
Data = Any
Text = Sequence[str] | int | datetime.date

# The options that stay with a fit's data when a later call uses them again.
SELECTION = ("rows", "where", "time", "dates", "decimal", "na", "sheet")


def plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, Result):
        return value._call.saved()
    if isinstance(value, Mapping | pd.Series):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.date | pd.Period):
        return str(value).replace(" 00:00:00", "") if getattr(value, "tzinfo", None) is None else value.isoformat()
    if getattr(value, "dtype", None) is not None and value.dtype.kind == "M" and value.ndim == 0:
        return plain(pd.Timestamp(value))
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, list | tuple | range):
        return [None if isinstance(item, float) and item != item else plain(item) for item in value]
    return value


def call(method: str, arguments: Mapping[str, Any], tables: Sequence[str] = ()) -> Result:
    """`tables` names the options that are tables."""
    given = {name: value for name, value in arguments.items() if value is not None}
    model = given.pop("model", None)
    if hasattr(model, "shape"):
        raise InputError('The model comes first, and then the data: fit("flow ~ level", data).')
    on_progress = given.pop("on_progress", None)
    options: dict[str, Any] = {}
    if "data" in given:
        table = pack_table(given.pop("data"))
        if table.index:
            options["time"] = table.index[0]
    elif isinstance(model, Result):
        table = model._call.table
        options = {name: value for name, value in model._call.params["options"].items() if name in SELECTION}
    elif "data" in arguments:
        raise InputError("The data are missing. Give a frame, a series, an array or a file's path.")
    else:
        table = Table()
    for name, value in given.items():
        options[camel(name)] = pack_table(value).sent if name in tables else plain(value)

    params = {"model": plain(model), "data": table.sent, "options": options, "directory": os.getcwd(), "packed": True}
    result = Result(Call(method, params, table, request(method, params, on_progress)))
    for warning in result.get("warnings", ()):
        warnings.warn(warning, KalmontWarning, stacklevel=3)
    return result
