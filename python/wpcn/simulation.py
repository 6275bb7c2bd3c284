"""Slot-level simulation and replay."""

import json
import os
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

from ._native import Config, Fading, InputError, max_threads, run_config
from ._native import replay as native_replay
from ._native import simulate as native_simulate
from .config import ConfigSource, Overrides, PathLike, load_config, override_list
from .controller import calls_python
from .jobs import interruptible
from .records import Run


def simulate(config: ConfigSource, set: Overrides = None, *,
             threads: Optional[int] = None) -> dict[str, Any]:
    """What `wpcn simulate --json` prints. It uses every core unless `threads` says otherwise."""
    loaded = load_config(config, set)
    count = _thread_count(loaded, threads)
    return json.loads(interruptible(lambda interrupt: native_simulate(loaded, count, interrupt)))


def replay(run: Union[Run, PathLike], set: Overrides = None, *, true_gains: bool = False,
           threads: Optional[int] = None) -> dict[str, Any]:
    """What `wpcn replay --json` prints: the run's config, changed by `set`, on the run's gains."""
    folder = os.fsencode(run.folder if isinstance(run, Run) else run)
    overrides = override_list(set)
    count = _thread_count(run_config(folder, overrides), threads)
    return json.loads(interruptible(
        lambda interrupt: native_replay(folder, overrides, true_gains, count, interrupt)))


def fades(config: ConfigSource, set: Overrides = None) -> NDArray[np.float64]:
    """The power gains that a simulation or a loopback run meets, with one row for each frame."""
    loaded = load_config(config, set)
    fading = Fading(loaded)
    gains = np.empty((loaded.frames, loaded.slots))
    for index in range(loaded.frames):
        gains[index] = fading.frame(index + 1)
    return gains


def _thread_count(config: Config, threads: Optional[int]) -> int:
    if threads is not None and not 1 <= threads <= max_threads:
        raise InputError(f"threads: give a whole number from 1 to {max_threads}, not {threads}")
    # More threads would only queue for the GIL, and the result is the same.
    return 1 if calls_python(config) else threads or 0
