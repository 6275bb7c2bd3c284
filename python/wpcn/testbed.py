"""Runs on real or virtual USRPs, in the standard flowgraph or in one's own."""

import os
import sys
from collections import Counter
from typing import Any, Optional

from gnuradio import gr

from ._native import (InputError, Interrupt, RunError, RunOptions, RunResult, Scenario, Session,
                      run_experiment)
from .config import ConfigSource, Overrides, PathLike, load_config
from .jobs import Job, interruptible
from .records import Run, load_run

NODE_BLOCKS = {
    "ap": ("ap_receiver", "power_beacon"),
    "wpd": ("channel_estimator", "stop_decision", "packet_selector", "power_scaler"),
}
RADIO_BLOCKS = ("radio_source", "radio_sink", "radio_monitor")


class Setup:
    """What a flowgraph can know of a run before any radio is opened. Raises InputError.

    Companion evaluates one of these in place of the Testbed while a flowgraph is edited.
    """

    def __init__(self, config: ConfigSource, set: Overrides = None, *,
                 role: Optional[str] = None) -> None:
        self.config = load_config(config, set)
        scenario = Scenario(self.config)
        self.nodes: tuple[str, ...] = _nodes(role)
        self.slots: int = self.config.slots
        #: 0 without sensing.
        self.packet_count: int = scenario.packet_count
        #: With the overhead around the slot's body.
        self.slot_period_s: float = scenario.slot_period_s
        self.injects: bool = scenario.injects

    def __repr__(self) -> str:
        """Short, because Companion prints it on every block."""
        return f"<{', '.join(self.nodes).upper()}>"


class Testbed(Setup):
    """Opens the config's radios for one run of `flowgraph`, whose blocks are then made from it.

    It takes over the flowgraph's start(), stop() and wait(), since a run must be watched and
    recorded, and its nodes released before their blocks can stop. The flowgraph stops by itself
    after the last frame.
    """

    __test__ = False  # whatever pytest makes of the name

    def __init__(self, flowgraph: gr.top_block, config: ConfigSource, set: Overrides = None, *,
                 role: Optional[str] = None, out: Optional[PathLike] = None, report: bool = True,
                 quiet: bool = False) -> None:
        if not isinstance(flowgraph, gr.top_block):
            raise InputError("a testbed belongs in the top flowgraph; pass it to a hierarchical "
                             "block as a parameter")
        if isinstance(getattr(flowgraph.start, "__self__", None), Testbed):
            raise InputError("this flowgraph has a testbed already; use one for both nodes")
        super().__init__(config, set, role=role)
        self._graph = flowgraph._impl
        self._quiet = quiet
        self._interrupt = Interrupt()
        self._missing = Counter(self._needed_blocks())
        self._job: Optional[Job] = None
        options = RunOptions(os.fsencode(out or ""), role, report, quiet)
        self._session = Job(lambda: Session(self.config, options, self._interrupt),
                            self._interrupt).result()
        flowgraph.start, flowgraph.stop, flowgraph.wait = self.start, self.stop, self.wait

    def _needed_blocks(self) -> list[str]:
        names = [name for node in self.nodes for name in NODE_BLOCKS[node]]
        names += [f"{name} of the {node.upper()}" for node in self.nodes for name in RADIO_BLOCKS]
        return names + ["fading_injector" for _ in self.nodes if self.injects]

    def make_block(self, name: str, *node: str) -> Any:
        """For the functions in blocks.py."""
        if node and node[0] not in NODE_BLOCKS:
            raise InputError(f"node: give 'ap' or 'wpd', not {node[0]!r}")
        block = getattr(self._session, name)(*node)
        label = f"{name} of the {node[0].upper()}" if node else name
        if self._missing[label] == 0:
            raise InputError(f"the flowgraph has one {label} too many; connect all that needs its "
                             "output to the same block")
        self._missing[label] -= 1
        return block

    def start(self, max_noutput_items: Optional[int] = None) -> None:
        """Starts the flowgraph and the record. The blocks set their own item counts."""
        if self._job is not None:
            raise InputError("a testbed plays one run; make another flowgraph for the next")
        if missing := ", ".join(self._missing.elements()):
            raise InputError(f"the flowgraph lacks blocks that this config needs: {missing}")
        self._job = Job(self._play, self._interrupt)

    def _play(self) -> str:
        try:
            return _conclude(self._session.play(self._graph), self._quiet)
        except Exception as error:
            print(f"error: {error}", file=sys.stderr, flush=True)  # a window never asks for it
            raise

    def stop(self) -> None:
        """Ends the run early, with a whole record."""
        if self._job is not None:
            self._job.stop()

    def wait(self) -> None:
        """Returns once the radios are silent and the run folder is written."""
        if self._job is not None:
            self._job.wait()

    def result(self) -> Run:
        """Waits for the run and loads it. Raises RunError if it failed; its record is kept."""
        if self._job is None:
            raise InputError("the flowgraph has not been started")
        return load_run(self._job.result())


def run(config: ConfigSource, set: Overrides = None, *, role: Optional[str] = None,
        out: Optional[PathLike] = None, report: bool = True, quiet: bool = False) -> Run:
    """Does what `wpcn run` does, and loads the run.

    Raises InputError, RunError, and on Ctrl-C KeyboardInterrupt. A run that has begun keeps its
    record in each case.
    """
    _nodes(role)
    loaded = load_config(config, set)
    options = RunOptions(os.fsencode(out or ""), role, report, quiet)
    return load_run(interruptible(
        lambda interrupt: _conclude(run_experiment(loaded, options, interrupt), quiet)))


def _nodes(role: Optional[str]) -> tuple[str, ...]:
    if role is not None and role not in NODE_BLOCKS:
        raise InputError(f"role: give 'ap', 'wpd', or None for both, not {role!r}")
    return (role,) if role else tuple(NODE_BLOCKS)


def _conclude(result: RunResult, quiet: bool) -> str:
    """Prints the closing lines, and returns the run's folder unless it failed."""
    folder = os.fsdecode(result.folder)
    if not quiet:
        print(f"{result.text}Run folder: {folder}", file=sys.stderr, flush=True)
    if result.failure:
        raise RunError(f"{result.failure.rstrip()}\nThe record so far is in {folder}")
    return os.path.abspath(folder)
