"""Results: the protocol's plain data, with attributes, frames and reports."""

import html
import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError
from ._server import request
from ._tables import Table, to_polars, unpack_array


def camel(name: str) -> str:
    return re.sub(r"_(.?)", lambda match: match[1].upper(), name)


def snake(name: str) -> str:
    return re.sub(r"[A-Z]", lambda match: f"_{match[0].lower()}", name)


class Record(dict[str, Any]):
    """A dict whose keys are attributes too, in snake case: `["paretoK"]` is `.pareto_k`."""

    def __getattr__(self, name: str) -> Any:
        for key in (name, camel(name)):
            if key in self and not name.startswith("_"):
                return self[key]
        raise AttributeError(f"There is no {name!r}. Choose from {', '.join(map(snake, self))}.")

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *(snake(key) for key in self if key.isidentifier())]


def unpack(value: Any, table: Table) -> Any:
    if isinstance(value, list):
        return [unpack(item, table) for item in value]
    if not isinstance(value, dict):
        return value
    if "$type" in value:
        return unpack_array(value, table)
    return Record((key, unpack(item, table)) for key, item in value.items())


@dataclass
class Call:
    """A request and its answer, as they crossed."""

    method: str
    params: dict[str, Any]
    table: Table
    answer: dict[str, Any]

    def view(self, view: str) -> Any:
        asked = {"method": self.method, "params": self.params, "result": self.answer["result"]}
        return request("rpc.view", {"view": view, **asked})

    def saved(self) -> Any:
        if "saved" not in self.answer:
            raise InputError(f"This result of {snake(self.method)} is no model. Give a fit or a posterior, without by.")
        return self.answer["saved"]


class Result(Record):
    """What a function returns. Its keys are those of the manual, and its series are NumPy arrays.

    That of `fit` or `posterior` may stand for a model in any other call. A result can be pickled.
    """

    def __init__(self, call: Call) -> None:
        super().__init__(unpack(call.answer["result"], call.table))
        self._call = call

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._call,)

    def __repr__(self) -> str:
        return f"{self._call.answer['text']}\n\nAttributes: {', '.join(map(snake, self))}".lstrip("\n")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        page = html.escape(self.to_html())
        return f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 640px; border: 0"></iframe>'

    def to_html(self) -> str:
        """The report, with its plots, as a page that needs nothing else."""
        return str(self._call.view("html"))

    def to_frame(self) -> Any:
        """Tidy rows, as a pandas frame, or as a Polars frame if the data were one.

        If the data had an index of times, so has the frame. Otherwise the times are the column `time`.
        """
        table = self._call.table
        view = self._call.view("frame")
        names = view["names"]
        if not names:
            raise InputError(f"The result of {snake(self._call.method)} has no rows. Use its attributes.")
        columns = [pd.Series(unpack(column, table)) for column in view["columns"]]
        if table.schema is not None:
            import polars

            sources = [dict(sent).get("column") if "$type" in sent else None for sent in view["columns"]]
            dtypes = [table.schema.get(source or name) for source, name in zip(sources, names, strict=True)]
            return polars.DataFrame(list(map(to_polars, columns, dtypes)), schema=names, orient="col")
        frame = pd.concat(columns, axis=1).set_axis(names, axis=1)
        if table.index and names.count("time") == 1 and self._call.params["options"].get("time") == table.index[0]:
            return frame.set_index("time").rename_axis(table.index[1])
        return frame

    def to_arviz(self) -> Any:
        """A posterior's draws for ArviZ, as one chain."""
        if "posterior" not in self:
            raise InputError("This result has no draws from a posterior. Call posterior, without by.")
        import arviz

        view = self._call.view("frame")
        draws = [unpack(column, self._call.table)[np.newaxis] for column in view["columns"]]
        groups = {"posterior": dict(zip(view["names"], draws, strict=True))}
        return arviz.from_dict(**groups) if arviz.__version__.startswith("0.") else arviz.from_dict(groups)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a fit as JSON. The path may then stand for a model, here and in the command."""
        Path(path).write_text(json.dumps(self._call.saved(), indent=2) + "\n", encoding="utf-8")
