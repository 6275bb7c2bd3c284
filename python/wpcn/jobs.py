"""Long native calls on threads of their own, so that the main thread can still take Ctrl-C."""

import atexit
import threading
from collections.abc import Callable
from typing import Any, Optional

from ._native import Interrupt

#: Held while a policy written in Python plans, which a run does on a thread of its own.
planning = threading.RLock()

_running: set["Job"] = set()
_starting = threading.Lock()
_exiting = threading.Event()


class Job:
    """Starts `work`, which must return soon after `interrupt` is requested."""

    def __init__(self, work: Callable[[], Any], interrupt: Interrupt) -> None:
        self._interrupt = interrupt
        self._value: Any = None
        self._error: Optional[BaseException] = None
        # Thread.join() takes a thread for ended once Ctrl-C has struck it, so an event says so.
        self._done = threading.Event()
        with _starting:
            # Python would kill the job inside native code, which aborts the process.
            if _exiting.is_set() and threading.current_thread() is not threading.main_thread():
                raise SystemExit
            _running.add(self)
        threading.Thread(target=self._run, args=(work,), name="wpcn", daemon=True).start()

    def _run(self, work: Callable[[], Any]) -> None:
        try:
            self._value = work()
        except BaseException as error:  # result() raises it
            self._error = error
        finally:
            _running.discard(self)
            self._done.set()

    def stop(self) -> None:
        """Asks the work to end, without waiting: a flowgraph's own block may be the caller."""
        self._interrupt.request()

    def wait(self) -> None:
        """On Ctrl-C, ends the work and lets it finish its files before raising."""
        try:
            # A signal that lands on another thread does not end a wait that has no time limit.
            while not self._done.wait(0.1):
                pass
        except BaseException:
            self.stop()
            self._done.wait()
            raise

    def result(self) -> Any:
        self.wait()
        if self._error is not None:
            raise self._error
        return self._value


def interruptible(work: Callable[[Interrupt], Any]) -> Any:
    """The result of `work`, which Ctrl-C ends."""
    interrupt = Interrupt()
    return Job(lambda: work(interrupt), interrupt).result()


@atexit.register
def _end_jobs() -> None:
    """Silences the radios, and leaves no thread that could call into a closed interpreter."""
    with _starting:
        _exiting.set()
    for job in list(_running):
        job.stop()
        job.wait()
    with planning:
        pass
