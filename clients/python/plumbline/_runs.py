"""Files, frames, arrays and columns as a request's body. Neither NumPy nor pandas has to be installed."""

import json
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

from plumbline._connection import Body

VERDICT_ENDING = ".verdict.json"


@runtime_checkable
class Frame(Protocol):
    """A pandas DataFrame or Series."""

    @property
    def index(self) -> Any: ...  # noqa: ANN401

    def to_csv(self, *arguments: Any, **options: Any) -> Any: ...  # noqa: ANN401


@runtime_checkable
class Array(Protocol):
    """A NumPy array."""

    @property
    def ndim(self) -> int: ...

    def tolist(self) -> Any: ...  # noqa: ANN401


Run: TypeAlias = str | os.PathLike[str] | Frame | Array | Mapping[str, Iterable[float]]
Runs: TypeAlias = Run | Iterable[Run]
# A file's name, or an empty one, and its content.
Part: TypeAlias = tuple[str, bytes]


def body_of(runs: Runs, columns: Sequence[str] | None) -> Body:
    boundary, content = uuid.uuid4().hex, []
    for place, (name, part) in enumerate(_parts(runs, columns), start=1):
        name = re.sub(r'["\\\r\n]', "_", name or f"run-{place}")
        head = f'--{boundary}\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        content += [head.encode(), part, b"\r\n"]
    if not content:
        raise ValueError("there are no runs to send")
    return Body(
        b"".join([*content, f"--{boundary}--\r\n".encode()]), f"multipart/form-data; boundary={boundary}"
    )


def _parts(runs: Runs, columns: Sequence[str] | None) -> Iterator[Part]:
    if isinstance(runs, str | os.PathLike):
        yield from ((file.name, file.read_bytes()) for file in _files(Path(runs)))
    elif isinstance(runs, Frame):
        yield "", _table(runs)
    elif isinstance(runs, Array):
        yield from (("", _of_rows(rows, columns)) for rows in _rows_of_each_run(runs))
    elif isinstance(runs, Mapping):
        yield "", _of_columns(runs)
    elif isinstance(runs, int | float):
        raise TypeError(
            "a list stands for several runs; give one run's samples as an array or a dict of columns"
        )
    elif isinstance(runs, Iterable) and not isinstance(runs, bytes):
        for run in runs:
            yield from _parts(run, columns)
    else:
        raise TypeError(
            f"a run is a file, a frame, an array or a dict of columns, not a {type(runs).__name__}"
        )


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = (file for file in path.iterdir() if file.is_file() and not file.name.startswith((".", "~")))
    return sorted(file for file in files if not file.name.endswith((VERDICT_ENDING, ".tdms_index")))


def _table(frame: Frame) -> bytes:
    """An index without a name is the time, unless it only counts the rows."""
    table: Any = frame
    is_named = any(name is not None for name in table.index.names)
    if is_named or (table.index.dtype.kind in "fmM" and "t" not in getattr(table, "columns", ())):
        table = table.rename_axis(table.index.names if is_named else "t").reset_index()
    elif table.ndim == 1:
        table = table.to_frame()
    table = table.apply(lambda column: column.dt.total_seconds() if column.dtype.kind == "m" else column)
    # pandas would write integer names as a row of numbers, which reads as a sample.
    names = [name if isinstance(name, str) else f"x{name + 1}" for name in table.columns]
    return str(table.to_csv(index=False, header=names, na_rep="NaN")).encode()


def _rows_of_each_run(array: Array) -> list[list[list[float]]]:
    if array.ndim == 1:
        return [[[value] for value in array.tolist()]]
    if array.ndim not in (2, 3):
        raise ValueError("an array must be samples, samples × signals, or runs × samples × signals")
    runs: list[list[list[float]]] = array.tolist() if array.ndim == 3 else [array.tolist()]
    return runs


def _of_rows(rows: list[list[float]], columns: Sequence[str] | None) -> bytes:
    if columns is None:
        return json.dumps({"states": rows}).encode()
    if rows and len(rows[0]) != len(columns):
        raise ValueError(f"`columns` has {len(columns)} names, and the array has {len(rows[0])} columns")
    return _of_columns({name: [row[place] for row in rows] for place, name in enumerate(columns)})


def _of_columns(columns: Mapping[str, Iterable[float]]) -> bytes:
    return json.dumps(
        {"columns": {name: list(map(float, values)) for name, values in columns.items()}}
    ).encode()
