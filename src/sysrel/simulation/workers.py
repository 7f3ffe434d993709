"""Runs the batches of experiments on threads, on a Dask cluster, or on any executor."""

import pickle
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, NamedTuple

from sysrel import budget
from sysrel.errors import Error, LimitError, ModelError, UnsupportedError
from sysrel.messages import say
from sysrel.simulation.experiment import Experiment, Job
from sysrel.simulation.tally import Tally

_TASKS_PER_WORKER = 3
_MOST_BATCHES_PER_REMOTE_TASK = 16
_POLL_SECONDS = 0.05
_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60


class Pool(NamedTuple):
    executor: Executor
    workers: int
    limits: budget.Budget | None = None
    """For our own threads, which do not inherit the caller's."""
    client: Any = None


@contextmanager
def open_pool(workers: int | None, scheduler: str | Executor | None) -> Iterator[Pool]:
    if isinstance(scheduler, Executor):
        yield Pool(scheduler, workers or budget.cores())
    elif scheduler is not None:
        with _dask_client(scheduler) as client:
            threads = workers or max(1, sum(client.nthreads().values()))
            yield Pool(client.get_executor(pure=False), threads, client=client)
    else:
        # Threads, because the kernel runs without the GIL and they need no `__main__` guard.
        is_over = threading.Event()

        def stop_if_over(*_: object) -> None:
            if is_over.is_set():
                raise CancelledError

        limits = budget.Budget(memory=budget.current().memory, progress=stop_if_over)
        count = workers or budget.cores()
        executor = ThreadPoolExecutor(count, "sysrel")
        try:
            yield Pool(executor, count, limits)
        finally:
            is_over.set()
            executor.shutdown(cancel_futures=True)


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UnsupportedError(say("a scheduler needs Dask; install sysrel[cluster]")) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise ModelError(
            say(
                "no Dask scheduler answers at '{address}'; give the address that it prints, "
                "such as tcp://127.0.0.1:8786",
                address=address,
            )
        ) from None


def run_batches(
    job: Job | bytes, batches: list[tuple[int, int]], limits: budget.Budget | None
) -> list[Tally]:
    work: Job = pickle.loads(job) if isinstance(job, bytes) else job
    with ExitStack() as stack:
        if limits is not None:
            stack.enter_context(budget.using(limits))
        return [work(runs, seed) for runs, seed in batches]


def run(experiments: Sequence[Experiment], seed: int, pool: Pool) -> None:
    """Run each experiment until it has enough. They take turns, in case of an early stop."""
    turns = deque((each, _tasks(each, seed, pool)) for each in experiments)
    # Dask would hand over arrays as views at any offset, and the kernel needs them aligned.
    jobs = {each: each.job if pool.limits else pickle.dumps(each.job, 4) for each in experiments}
    running: deque[tuple[Experiment, Future[list[Tally]]]] = deque()
    total = sum(each.most_runs * each.steps_per_run for each in experiments)
    is_open_ended = any(each.goal.precision for each in experiments)
    done = 0.0
    try:
        while turns or running:
            while turns and len(running) < _TASKS_PER_WORKER * pool.workers:
                experiment, tasks = turns.popleft()
                if not experiment.is_finished and (task := next(tasks, None)):
                    with _workers_errors():
                        future = pool.executor.submit(
                            run_batches, jobs[experiment], task, pool.limits
                        )
                    running.append((experiment, future))
                    turns.append((experiment, tasks))
            if not running:
                break
            experiment, future = running[0]
            if not experiment.is_finished:
                for batch in _result(future, pool, None if is_open_ended else done / total):
                    if not experiment.is_finished:
                        experiment.add(batch)
                        done += batch.runs * experiment.steps_per_run
            running.popleft()[1].cancel()
    finally:
        for _, future in running:
            future.cancel()


def _tasks(experiment: Experiment, seed: int, pool: Pool) -> Iterator[list[tuple[int, int]]]:
    """Batches to submit. Remote workers get several at a time, since sending costs time."""
    batches, sent = experiment.batches(seed), 0
    most = 1 if pool.limits is not None else _MOST_BATCHES_PER_REMOTE_TASK
    while task := list(islice(batches, min(most, 1 + sent // (_TASKS_PER_WORKER * pool.workers)))):
        yield task
        sent += 1


def _result(future: Future[list[Tally]], pool: Pool, done: float | None) -> list[Tally]:
    next_roll_call = time.monotonic() + _SECONDS_WITHOUT_WORKERS
    budget.checkpoint(say("simulating"), done)
    while not (future.done() or wait([future], _POLL_SECONDS).done):
        budget.checkpoint(say("simulating"), done)
        if pool.client is not None and time.monotonic() > next_roll_call:
            next_roll_call += _SECONDS_WITHOUT_WORKERS
            with _workers_errors():
                if not pool.client.nthreads():
                    raise LimitError(
                        say("the cluster has no workers; start some with `dask worker`")
                    )
    with _workers_errors():
        return future.result()


@contextmanager
def _workers_errors() -> Iterator[None]:
    try:
        yield
    except (Error, MemoryError):
        raise
    except Exception as error:
        raise LimitError(
            say(
                "the workers failed ({kind}: {error}); check that they are running, with this "
                "version of sysrel",
                kind=type(error).__name__,
                error=error,
            )
        ) from error
