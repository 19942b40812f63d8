"""Runs jobs in this process, or on the cores of this machine."""

import contextlib
import logging
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, TypeAlias

from tieline.common.errors import TielineError
from tieline.studies.running.tasks import Record, Task, lost, run_elsewhere, run_job

Finished: TypeAlias = Callable[[Sequence[tuple[Task, Record]]], None]
"""Takes jobs with their results, as they finish."""

_WORTH_WORKERS = 6.0  # seconds of work; a worker takes about two to start
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def pilots_first(jobs: Sequence[Task]) -> tuple[list[Task], list[Task]]:
    """One job of each kind, and the rest.

    The pilots run alone, so that one process compiles the solvers and the others load them.
    """
    pilots = {job.kind: job for job in reversed(jobs)}
    chosen = {job.key for job in pilots.values()}
    return [j for j in jobs if j.key in chosen], [j for j in jobs if j.key not in chosen]


def run_locally(jobs: Sequence[Task], finished: Finished, workers: int | None) -> None:
    """Run jobs on that many cores. With None: on all, unless there is too little to share."""
    import joblib

    pilots, rest = pilots_first(jobs)
    for job in pilots:
        finished([(job, run_job(job))])
    waiting, cores = deque(rest), workers or joblib.cpu_count()
    started = time.perf_counter()
    while waiting and (cores == 1 or workers is None):
        job = waiting.popleft()
        finished([(job, run_job(job))])
        spent, done = time.perf_counter() - started, len(rest) - len(waiting)
        if cores > 1 and spent > 0.3 and spent / done * len(waiting) > _WORTH_WORKERS:
            break
    while waiting:
        suspects = _run_in_pool(waiting, finished, min(cores, len(waiting)))
        # A worker died. Only a job that kills one again, when it runs alone, is to blame.
        while suspects:
            for job in _run_in_pool(suspects, finished, 1, ahead=1):
                finished([(job, lost(job))])


def _run_in_pool(
    waiting: deque[Task], finished: Finished, workers: int, ahead: int = 3
) -> deque[Task]:
    """Take jobs until none is left or a worker dies. Returns those that were then under way."""
    running: dict[Future[Record], Task] = {}
    with _pool(workers) as pool, contextlib.suppress(BrokenExecutor):
        while waiting or running:
            while waiting and len(running) < ahead * workers:
                future = pool.submit(run_elsewhere, waiting[0])
                running[future] = waiting.popleft()
            done = wait(running, return_when=FIRST_COMPLETED).done
            finished([(running.pop(f), f.result()) for f in done if f.exception() is None])
            for future in done & running.keys():
                if isinstance(future.exception(), BrokenExecutor):
                    return deque(running.values())
                # It cannot be pickled, or its files were edited since they were imported here.
                job = running.pop(future)
                finished([(job, run_job(job))])
    return deque(running.values())


@contextlib.contextmanager
def _pool(workers: int) -> Iterator[Any]:
    # joblib's executor, since its Parallel does not tell which jobs a dead worker held.
    from joblib.externals.loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        try:
            pool.submit(os.getpid).result()
        except BrokenExecutor as error:
            raise TielineError(f"Cannot start worker processes; use one job. {error}") from None
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


def _serve(parent: int) -> None:
    """Leave Ctrl-C and notices to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("tieline").setLevel(logging.ERROR)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
