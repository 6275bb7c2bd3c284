"""A run folder as NumPy arrays."""

import dataclasses
import itertools
import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import yaml  # type: ignore[import]
from numpy.typing import NDArray

from ._native import read_run
from .config import PathLike
from .jobs import interruptible

TEXT_COLUMNS = {"phase", "fault", "all_faults", "acknowledged"}
COUNTER_COLUMNS = {"frame", "slot", "slots"}
ROWS_AT_A_TIME = 20_000


@dataclasses.dataclass(frozen=True, eq=False)
class Run:
    """`slots` and `frames` are structured arrays with the columns of slots.csv and frames.csv.

    A number that is not known is NaN, never 0.
    """

    folder: Path
    summary: dict[str, Any] = dataclasses.field(repr=False)
    config: dict[str, Any] = dataclasses.field(repr=False)
    slots: NDArray[Any] = dataclasses.field(repr=False)
    frames: NDArray[Any] = dataclasses.field(repr=False)


def load_run(folder: PathLike) -> Run:
    """Reads a run; one that was cut off ends with its last whole frame.

    Raises InputError for a folder that is no run, or is damaged.
    """
    path = Path(folder).absolute()
    summary, frames, slots = interruptible(lambda _: read_run(os.fsencode(folder)))
    with open(path / "config.yaml", "rb") as file:
        config = yaml.load(file, _ConfigLoader)
    return Run(path, json.loads(summary), config, _read_table(path / "slots.csv", slots),
               _read_table(path / "frames.csv", frames))


class _ConfigLoader(yaml.SafeLoader):
    """PyYAML alone takes 1e-12 for text."""


_ConfigLoader.add_implicit_resolver("tag:yaml.org,2002:float",
                                    re.compile(r"[-+]?[0-9.]+[eE][-+]?[0-9]+$"), "-+.0123456789")


def _read_table(path: Path, rows: int) -> NDArray[Any]:
    """The first `rows` rows, which read_run() has checked."""
    with open(path, encoding="utf-8") as file:
        names = file.readline().rstrip("\n").split(",")
        parts = [[_column(name, [])] for name in names]
        for first in range(0, rows, ROWS_AT_A_TIME):
            lines = itertools.islice(file, min(ROWS_AT_A_TIME, rows - first))
            cells = "".join(lines).replace("\n", ",").split(",")[:-1]
            for index, name in enumerate(names):
                parts[index].append(_column(name, cells[index::len(names)]))
    table = np.empty(rows, [(name, np.result_type(*{part.dtype for part in column}))
                            for name, column in zip(names, parts)])
    for name, column in zip(names, parts):
        table[name] = np.concatenate(column)
    return table


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    if name in COUNTER_COLUMNS:
        return np.array([int(cell) for cell in cells], dtype=np.int64)
    if name not in TEXT_COLUMNS:
        try:
            return np.array([float(cell) if cell else np.nan for cell in cells], dtype=np.float64)
        except ValueError:
            pass  # a column that the user added
    return np.array(cells, dtype=str)
