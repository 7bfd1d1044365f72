"""Tables as the packed columns of the protocol, and packed arrays as those of NumPy and pandas."""

import base64
import datetime
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError

EPOCH = np.datetime64(0, "us")
DAY = 86_400_000
NUMERIC = ("integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty")
TEMPORAL = ("date", "datetime", "datetime64", "period")
UNITS = {"period[M]": "month", "period[Q-DEC]": "quarter"}


@dataclass
class Table:
    """A table as it is sent, and what it takes to give its times back as they came."""

    sent: Any = None
    index: tuple[str, Any] | None = None
    """The column that was the index of times, and that index's name."""
    kinds: dict[str, Any] = field(default_factory=dict)
    """The dtype of each column of times, or `datetime.date`."""
    schema: dict[str, Any] | None = None
    """The dtypes of a Polars frame."""


def packed(kind: str, values: Any, **keys: object) -> dict[str, Any]:
    return {"$type": kind, "data": base64.b64encode(np.ascontiguousarray(values, "<f8").data).decode(), **keys}


def milliseconds(times: pd.Series) -> Any:
    return (times.dt.tz_localize(None).to_numpy("M8[us]") - EPOCH) / np.timedelta64(1, "ms")


def pack_times(times: pd.Series) -> dict[str, Any]:
    """Days go as the local calendar has them, and times of day with a zone as instants."""
    if isinstance(times.dtype, pd.PeriodDtype):
        unit = UNITS.get(str(times.dtype))
        return packed("times", milliseconds(times.dt.start_time), **({"unit": unit} if unit else {}))
    local = milliseconds(times)
    clock = np.round(local[~np.isnan(local)]) % DAY
    if times.dt.tz is None or (clock == clock[:1]).all():
        return packed("times", local)
    return packed("times", milliseconds(times.dt.tz_convert("UTC")), utc=True)


def pack_column(name: str, values: pd.Series, kinds: dict[str, Any]) -> dict[str, Any]:
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = [x if isinstance(x, str | int | float) else str(x) for x in values.cat.categories.tolist()]
        codes = np.where(values.isna(), np.nan, values.cat.codes)
        return packed("texts", codes, levels=levels, factor=True, ordered=bool(values.cat.ordered))
    inferred = pd.api.types.infer_dtype(values)
    if inferred in TEMPORAL:
        if not isinstance(values.dtype, pd.PeriodDtype | pd.DatetimeTZDtype):
            values = pd.to_datetime(values, utc=any(getattr(x, "tzinfo", None) for x in values.dropna().iloc[:1]))
        kinds[name] = datetime.date if inferred == "date" else values.dtype
        return pack_times(values)
    if inferred in NUMERIC:
        return packed("numbers", values.to_numpy(na_value=np.nan, dtype=None if values.dtype == object else float))
    codes, texts = pd.factorize(values if inferred == "string" else values.map(str, na_action="ignore"))
    return packed("texts", np.where(codes < 0, np.nan, codes), levels=list(texts))


def from_polars(column: Any) -> pd.Series:
    """Polars' own conversion would need PyArrow."""
    kind = column.dtype.base_type().__name__
    if kind in ("Categorical", "Enum"):
        return pd.Series(pd.Categorical(column.to_list(), list(column.dtype.categories) if kind == "Enum" else None))
    values = pd.Series(column.to_numpy())
    zone = getattr(column.dtype, "time_zone", None)
    return values.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else values


def frame_of(data: Any) -> pd.DataFrame:
    """A lone series with no name becomes the column "", which answers to any name in a formula."""
    if isinstance(data, pd.Series):
        return data.to_frame("" if data.name is None else data.name)
    if isinstance(data, pd.DataFrame | Mapping) or getattr(getattr(data, "dtype", None), "names", None):
        return pd.DataFrame(data)
    values = np.asanyarray(data)
    if values.ndim not in (1, 2):
        raise ValueError(f"this {type(data).__name__} has {values.ndim} dimensions")
    return pd.DataFrame(values, columns=[""] if values.ndim == 1 else [f"y{j + 1}" for j in range(values.shape[1])])


def holds_times(index: pd.Index, of_series: bool) -> bool:
    """A frame's integers are most often what a filter left of its row numbers. A series has nothing else to date it."""
    kind = index.inferred_type
    first = next(iter(index[:1]), 0)
    if kind in TEMPORAL or (kind == "string" and re.match(r"\d{4}[-/Q]\d", str(first))):
        return True
    if not of_series or index.nlevels > 1:
        return False
    return index.name is not None or (kind == "integer" and first != 0 and bool((np.diff(index) == 1).all()))


def pack_table(data: Any) -> Table:
    if isinstance(data, str | os.PathLike):
        return Table(os.fspath(data))
    table = Table()
    if type(data).__module__.startswith("polars."):
        data = (data if hasattr(data, "lazy") else data.to_frame()).lazy().collect()
        table.schema = dict(data.schema)
        data = {column.name: from_polars(column) for column in data}
    try:
        frame = frame_of(data)
    except ValueError as error:
        raise InputError(f"Give the data as a frame, a series, an array or a dict of columns: {error}.") from None
    columns = [(str(name), values) for name, values in frame.items()]
    names = [name for name, _ in columns]
    if len(set(names)) < len(names):
        raise InputError(f'Two columns are called "{max(names, key=names.count)}". Rename one.')

    index = frame.index
    if holds_times(index, isinstance(data, pd.Series)):
        name = next(str(x) for x in (index.name, "time", "time of the index") if x is not None and str(x) not in names)
        table.index = (name, index.name)
        columns.insert(0, (name, pd.Series(index)))
    else:
        levels = [name for name in index.names if name is not None and str(name) not in names]
        columns[:0] = [(str(name), pd.Series(index.get_level_values(name))) for name in levels]
    table.sent = {name: pack_column(name, values, table.kinds) for name, values in columns}
    return table


def unpack_times(floats: Any, column: str, table: Table) -> pd.Index:
    times = pd.DatetimeIndex(np.round(1000 * floats).astype("int64").view("M8[us]"))
    kind = table.kinds[column]
    if kind is datetime.date:
        return times if (floats % DAY).any() else pd.Index(times.date)
    if isinstance(kind, pd.PeriodDtype):
        return times.to_period(kind.freq)
    if table.sent[column].get("utc"):
        times = times.tz_localize("UTC").tz_convert(kind.tz)
    elif isinstance(kind, pd.DatetimeTZDtype):
        times = times.tz_localize(kind.tz, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward")
    return times.astype(kind)


def unpack_array(array: Mapping[str, Any], table: Table) -> Any:
    floats = np.frombuffer(bytearray(base64.b64decode(array["data"])), "<f8")
    if array["$type"] == "numbers":
        return floats.astype(int) if array.get("whole") else floats.reshape(array.get("shape", -1))
    if array["$type"] == "times":
        times = unpack_times(floats, array["column"], table)
        return times[0] if array.get("shape") == [] else times
    codes = np.nan_to_num(floats, nan=-1).astype(int)
    if array.get("factor"):
        return pd.Categorical.from_codes(codes, array["levels"], array.get("ordered", False))
    return np.array([*array["levels"], None], object)[codes]


def to_polars(values: pd.Series, dtype: Any) -> Any:
    """A column of a result, with the `dtype` of the column that it comes from, if there is one."""
    import polars

    if values.dtype.kind == "M":
        utc = values if values.dt.tz is None else values.dt.tz_convert(None)
        column = polars.Series(utc.to_numpy("M8[us]"))
        return column if dtype == polars.Date and (milliseconds(utc) % DAY).any() else column.cast(dtype)
    cells = values.to_numpy() if values.dtype.kind in "fi" else [None if pd.isna(x) else x for x in values]
    return polars.Series(cells, dtype=dtype if values.dtype == "category" else None, nan_to_null=True)
