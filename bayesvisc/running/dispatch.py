"""Hands a batch's jobs to workers, here or on a cluster, and carries on when one dies."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from bayesvisc.errors import InputError, failure
from bayesvisc.running.workers import WorkerDied, local_workers, worker_count

PATIENCE = 30.0  # seconds for which a cluster may be without workers
GLANCE = 1.0  # seconds between counts of the workers, while no job ends
RESUME = "Run the batch again to resume."


class Job(NamedTuple):
    run: Callable[[], Any]  # on a worker; it raises nothing
    keep: Callable[[Any], None]  # here, on its outcome
    give_up: Callable[[str], None]  # here, on the reason that there is none


@dataclass(frozen=True)
class Crew:
    executor: Executor
    size: Callable[[], int]  # how many jobs it can run at present


def _threads_of(client: Any) -> int:
    try:
        return sum(client.nthreads().values())
    except Exception:  # the scheduler has gone, and the error depends on how long ago
        return 0


@contextmanager
def _dask_client(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        remedy = 'Install this package with its "dask" extra.'
        raise InputError(f"A scheduler needs Dask. {remedy}") from None
    try:
        client = Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        fault = f"Cannot reach a Dask scheduler at {scheduler} ({error})."
        raise InputError(f"{fault} Check the address.") from None
    with client:
        yield client


@contextmanager
def chosen_crew(
    workers: int | None, executor: Executor | None, scheduler: str | None
) -> Iterator[Crew]:
    """The user's own executor is left open."""
    if executor is not None and scheduler is not None:
        raise InputError("Give an executor or a scheduler, not both.")
    count = worker_count(workers)
    if scheduler is not None:
        with _dask_client(scheduler) as client:
            yield Crew(client.get_executor(pure=False), partial(_threads_of, client))
    elif executor is None:
        with local_workers(count) as pool:
            yield Crew(pool, lambda: count)
    elif hasattr(client := getattr(executor, "_client", None), "nthreads"):  # Dask's
        yield Crew(executor, partial(_threads_of, client))
    else:
        yield Crew(executor, lambda: count)


def _why_lost(error: Exception) -> str:
    if isinstance(error, WorkerDied):
        return str(error)
    if type(error).__name__ == "KilledWorker":  # by name, since Dask may not be installed
        return "A worker process died (Dask's KilledWorker), perhaps for lack of memory."
    return f"Its worker gave no answer. {failure(error)}"


class Dispatcher:
    """A job that is lost with its worker is tried once more at the end, alone.

    That clears a job that only shared a worker, or the machine's memory, with the one to blame.
    """

    def __init__(self, crew: Crew, patience: float) -> None:
        self.crew = crew
        self.patience = patience
        self.running: dict[Future[Any], Job] = {}
        self.suspects: deque[Job] = deque()

    def _start(self, job: Job) -> None:
        try:
            self.running[self.crew.executor.submit(job.run)] = job
        except Exception as error:
            raise InputError(
                f"The workers take no more jobs ({failure(error)}). {RESUME}"
            ) from None

    def _ended(self) -> set[Future[Any]]:
        """Wait for some jobs to end, for as long as there is a worker to run them."""
        last_seen = time.monotonic()
        while not (ended := wait(self.running, GLANCE, FIRST_COMPLETED).done):
            if self.crew.size():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > self.patience:
                raise InputError(
                    f"The cluster has had no workers for {self.patience:g} s. Start some with "
                    f"`dask worker ADDRESS`, or give patience= to wait longer. {RESUME}"
                )
        return ended

    def _collect(self, last_try: bool) -> None:
        for future in self._ended():
            job = self.running.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                if last_try:
                    job.give_up(_why_lost(error))
                else:
                    self.suspects.append(job)
            else:
                job.keep(outcome)

    def _fill(self, next_job: Callable[[], Job | None]) -> None:
        """Few jobs are out at a time, so memory does not grow with the number of files."""
        room = 2 * max(self.crew.size(), 1) - len(self.running)
        while room > 0 and (job := next_job()):
            self._start(job)
            room -= 1

    def work(self, next_job: Callable[[], Job | None]) -> None:
        """Until there is no job left. Keeping one job's outcome may make more."""
        try:
            while True:
                self._fill(next_job)
                if self.running:
                    self._collect(last_try=False)
                elif self.suspects:
                    self._start(self.suspects.popleft())
                    self._collect(last_try=True)
                else:
                    return
        finally:
            for future in self.running:
                future.cancel()
