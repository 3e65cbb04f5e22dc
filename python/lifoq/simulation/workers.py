"""Gets the replications of some runs simulated, here or by an executor."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lifoq import _core
from lifoq.simulation.protocol import SimulatorSpec

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

# Enough tasks to keep a cluster busy, and few enough that sending each its model costs little.
MAX_TASKS = 256
POLL_SECONDS = 0.1


class ActiveRun(NamedTuple):
    """A run under way."""

    spec: SimulatorSpec
    simulator: _core.Simulator
    tallies: _core.Tallies


def complete(
    runs: Sequence[ActiveRun], threads: int | None, executor: "Executor | None", show: Callable[[int], None]
) -> None:
    """Bring each run to its target. ``show`` is told how many customers this call has simulated."""
    if executor is None:
        _core.complete_runs([(run.simulator, run.tallies) for run in runs], _core.threads(threads), show)
        return
    done = 0
    while replications := [(run, replication) for run in runs for replication in run.tallies.upcoming()]:
        size = math.ceil(len(replications) / MAX_TASKS)
        pending: deque[tuple[list[ActiveRun], Future[list[bytes]]]] = deque()
        try:
            for start in range(0, len(replications), size):
                part = replications[start : start + size]
                task = _Task([(run.spec, replication) for run, replication in part], threads or 1)
                pending.append(([run for run, _ in part], executor.submit(task)))
            # Replications are simulated ahead on a guess. Once one is refused, the rest of its run's will be too.
            refused: set[int] = set()
            while pending:
                owners, future = pending[0]
                if not refused.issuperset(map(id, owners)):
                    for run, outcome in zip(owners, _result(future, done, show), strict=True):
                        before = run.tallies.customers
                        if not run.tallies.merge(outcome):
                            refused.add(id(run))
                        done += run.tallies.customers - before
                pending.popleft()[1].cancel()
        finally:
            for _, future in pending:
                future.cancel()


def _result(future: "Future[list[bytes]]", done: int, show: Callable[[int], None]) -> list[bytes]:
    """Wait in short steps, since a long wait does not yield to Ctrl-C on every platform."""
    from concurrent.futures import wait

    show(done)
    while not (future.done() or wait([future], POLL_SECONDS).done):
        show(done)
    return future.result()


class _Task:
    """Some replications, as one callable. It is no tuple or dataclass, which Dask would take apart."""

    def __init__(self, replications: "list[tuple[SimulatorSpec, _core.Replication]]", threads: int) -> None:
        self.replications, self.threads, self.version = replications, threads, _core.__version__

    def __call__(self) -> list[bytes]:
        if self.version != _core.__version__:
            raise RuntimeError(
                f"a worker has lifoq {_core.__version__}; install {self.version} there, as on the client"
            )
        specs = {id(spec): spec for spec, _ in self.replications}
        simulators = {key: spec() for key, spec in specs.items()}
        return _core.simulate_replications(
            [(simulators[id(spec)], replication) for spec, replication in self.replications],
            _core.threads(self.threads),
        )
