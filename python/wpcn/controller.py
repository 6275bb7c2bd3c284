"""The WPD's controller, and the bases of policies and learners written in Python."""

import abc
from collections.abc import Callable, Sequence
from typing import Any

from ._native import Config, FrameState, LearnerBase, LearnerSettings, Packet, Problem, Random
from ._native import Controller as NativeController
from ._native import register_learner as add_learner
from ._native import register_policy as add_policy
from .config import ConfigSource, Overrides, load_config
from .jobs import planning


class Controller(NativeController):
    """The frame state machine that the simulator and the radios use, to be driven by hand.

        begin_frame()
        in each slot: spend(gain) if decide_stop() else harvest(received_w, gain)
        feedback(end_frame().frame, Outcome.delivered)

    play_frame(gains) does all of that, on exact gains and a link that loses nothing.
    """

    def __init__(self, config: ConfigSource, set: Overrides = None) -> None:
        super().__init__(load_config(config, set))


class Policy(abc.ABC):
    """When to stop harvesting and what to spend. Plan in __init__, and keep no state after it.

    A subclass may also define should_stop(state), if some batteries above the threshold should go
    on harvesting.
    """

    #: True: no learner is used, and pick_packet() is asked at the stop.
    picks_packet = False

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abc.abstractmethod
    def threshold_j(self, state: FrameState) -> float:
        """The least battery at which to stop in state.slot, sensing included; inf for not now."""

    @abc.abstractmethod
    def budget_j(self, state: FrameState, gain: float) -> float:
        """Joules to offer in a transmit slot whose power gain is `gain`, which may be 0."""

    def pick_packet(self, state: FrameState) -> int:
        """From 1."""
        raise NotImplementedError("a policy that sets picks_packet must define pick_packet()")


class Learner(LearnerBase):
    """Picks each frame's packet. It has `settings`, `packets` and one of `beliefs` for each.

    learn(lesson) discounts the beliefs and counts the packet's success or failure; override it to
    learn otherwise. The beliefs are what a run plots and saves.
    """

    #: True: each lesson's would_send says which other packets would have been sent.
    wants_hindsight = False

    def __init__(self, settings: LearnerSettings, packets: Sequence[Packet]) -> None:
        super().__init__(settings, packets)

    def pick(self, random: Random) -> int:
        """The next frame's packet, from 1. Draw from `random`, so that the seed decides."""
        raise NotImplementedError("a learner must define pick()")


_policies: dict[str, Callable[[Problem], Policy]] = {}
_learners: dict[str, Callable[[LearnerSettings, Sequence[Packet]], Learner]] = {}


def register_policy(name: str, factory: Callable[[Problem], Policy]) -> None:
    """Makes `name` a value of policy.name in this process. `factory` is usually the class.

    It replaces an earlier Python policy of that name; a built-in name raises InputError.
    """
    def plan(problem: Problem) -> Any:
        with planning:
            return _checked(_policies[name](problem), Policy)

    if name not in _policies:
        add_policy(name, plan)
    _policies[name] = factory


def register_learner(name: str,
                     factory: Callable[[LearnerSettings, Sequence[Packet]], Learner]) -> None:
    """Makes `name` a value of sensing.learner, as register_policy() does for a policy."""
    if name not in _learners:
        add_learner(name, lambda *arguments: _checked(_learners[name](*arguments), Learner))
    _learners[name] = factory


def calls_python(config: Config) -> bool:
    return config.policy in _policies or config.learner in _learners


def _checked(made: object, base: type) -> Any:
    if not isinstance(made, base):
        raise TypeError(f"{made!r} is not a wpcn.{base.__name__}; derive its class from that")
    return made
