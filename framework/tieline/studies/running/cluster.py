"""Runs jobs on a Dask cluster."""

import contextlib
import itertools
import logging
from asyncio import CancelledError
from collections.abc import Iterator, Sequence
from typing import Any

from tieline.common.errors import InputError, TielineError
from tieline.studies.running.tasks import Task, lost, run_elsewhere
from tieline.studies.running.workers import Finished, pilots_first

_AHEAD = 1000  # jobs that the scheduler holds at a time
_CONNECTION_TIMEOUT = 10  # seconds


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client of the scheduler at an address. A client that is given stays open."""
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask: install tieline's extra [cluster].") from None
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"A scheduler is an address or a Dask Client, not {scheduler!r}.")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECTION_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    try:
        yield client
    finally:
        # A client that has lost its scheduler logs tracebacks as it closes.
        logger, quiet = logging.getLogger("distributed.client"), lambda _: False
        logger.addFilter(quiet)
        try:
            client.close()
        finally:
            logger.removeFilter(quiet)


def run_on_cluster(jobs: Sequence[Task], finished: Finished, scheduler: Any) -> None:
    """Run jobs on a scheduler's workers. Dask gives the jobs of a worker that dies to another."""
    with connected(scheduler) as client:
        pilots, rest = pilots_first(jobs)
        try:
            if not client.nthreads():
                logging.getLogger("tieline").warning("Waiting for the cluster's first worker.")
                client.wait_for_workers(1)
            first = list(client.nthreads())[:1]
            _run(client, pilots, finished, 1, workers=first, allow_other_workers=True)
            _run(client, rest, finished, _AHEAD)
        except TielineError:
            raise
        except (Exception, CancelledError) as error:
            cause = repr(error) if client.status == "running" else "its scheduler is gone"
            raise TielineError(
                f"The cluster stopped working: {cause}. With a result store, the study resumes."
            ) from error


def _run(client: Any, jobs: Sequence[Task], finished: Finished, ahead: int, **where: Any) -> None:
    from distributed import KilledWorker, as_completed

    waiting = iter(jobs)
    running: dict[Any, Task] = {}
    arrivals = as_completed(loop=client.loop, with_results=True, raise_errors=False)

    def submit() -> None:
        for job in itertools.islice(waiting, ahead - len(running)):
            future = client.submit(run_elsewhere, job, pure=False, **where)
            running[future] = job
            arrivals.add(future)

    submit()
    for batch in arrivals.batches():
        finished([(running.pop(f), result) for f, result in batch if isinstance(result, dict)])
        for future in [future for future, _ in batch if future in running]:
            with contextlib.suppress(KilledWorker):
                future.result()
            job = running.pop(future)
            finished([(job, lost(job))])
        submit()
