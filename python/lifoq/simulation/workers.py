"""Gets the pieces of some runs simulated, here or by an executor."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from lifoq import _core
from lifoq.simulation.subject import Job

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Piece: TypeAlias = tuple[int, int, int, int]

# Enough tasks to keep a cluster busy, and few enough that sending each its model costs little.
MAX_TASKS = 256
POLL_SECONDS = 0.1


class Work(NamedTuple):
    """A run under way."""

    job: Job
    simulator: _core.Simulator
    tallies: _core.Tallies


def complete(runs: Sequence[Work], threads: int, executor: "Executor | None", show: Callable[[int], None]) -> None:
    """Bring each run to its target. ``show`` hears how many customers this call has simulated."""
    if executor is None:
        _core.complete_runs([(run.simulator, run.tallies) for run in runs], threads, show)
        return
    done = 0
    while pieces := [(run, piece) for run in runs for piece in run.tallies.upcoming()]:
        size = math.ceil(len(pieces) / MAX_TASKS)
        pending: deque[tuple[list[Work], Future[list[bytes]]]] = deque()
        try:
            for start in range(0, len(pieces), size):
                part = pieces[start : start + size]
                task = _Task([(run.job, piece) for run, piece in part], threads)
                pending.append(([run for run, _ in part], executor.submit(task)))
            # Pieces are simulated ahead on a guess. Once one is refused, the rest of its run's will be too.
            refused: set[int] = set()
            while pending:
                owners, future = pending[0]
                if not refused.issuperset(map(id, owners)):
                    for run, outcome in zip(owners, _result(future, done, show), strict=True):
                        before = run.tallies.customers
                        if not run.tallies.absorb(outcome):
                            refused.add(id(run))
                        done += run.tallies.customers - before
                pending.popleft()[1].cancel()
        finally:
            for _, future in pending:
                future.cancel()


def _result(future: "Future[list[bytes]]", done: int, show: Callable[[int], None]) -> list[bytes]:
    """Wait in short spells, since a long wait does not yield to Ctrl-C on every platform."""
    from concurrent.futures import wait

    show(done)
    while not (future.done() or wait([future], POLL_SECONDS).done):
        show(done)
    return future.result()


class _Task:
    """Some pieces, as one callable. It is no tuple or dataclass, which Dask would take apart."""

    def __init__(self, pieces: list[tuple[Job, Piece]], threads: int) -> None:
        self.pieces, self.threads, self.version = pieces, threads, _core.__version__

    def __call__(self) -> list[bytes]:
        if self.version != _core.__version__:
            raise RuntimeError(
                f"a worker has lifoq {_core.__version__}; install {self.version} there, as on the client"
            )
        jobs = {id(job): job for job, _ in self.pieces}
        simulators = {key: job.simulator() for key, job in jobs.items()}
        return _core.simulate_pieces([(simulators[id(job)], piece) for job, piece in self.pieces], self.threads)
