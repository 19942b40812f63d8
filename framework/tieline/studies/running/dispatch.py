"""Gets the record of every job: from the store, or else from the cores or a cluster."""

import logging
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from tieline.common.errors import InputError
from tieline.studies.running.cluster import run_on_cluster
from tieline.studies.running.progress import progress_bar
from tieline.studies.running.store import Store
from tieline.studies.running.tasks import Record, Task
from tieline.studies.running.workers import run_locally


def check_counts(**counts: Any) -> None:
    """Refuse an argument that is neither None nor a whole number from 1."""
    for name, count in counts.items():
        whole = isinstance(count, numbers.Integral) and not isinstance(count, bool)
        if count is not None and not (whole and count >= 1):
            raise InputError(f"{name} must be a whole number, 1 or more, not {count!r}.")


def stored(jobs: Mapping[str, Task], store: Store | None, what: str = "fits") -> dict[str, Record]:
    """The records that a store already has, by key."""
    found = {key: store.read("results", key) for key in jobs} if store else {}
    records = {key: record for key, record in found.items() if record and not record.get("retry")}
    if records:
        logging.getLogger("tieline").warning(
            "The store already has %s of the %s %s.", f"{len(records):,}", f"{len(jobs):,}", what
        )
    return records


@attrs.frozen
class Dispatcher:
    """Where jobs run, as the arguments `jobs`, `scheduler` and `progress` of `compare` say."""

    workers: int | None
    scheduler: Any
    progress: bool | None

    def __attrs_post_init__(self) -> None:
        check_counts(jobs=self.workers)
        if self.workers is not None and self.scheduler is not None:
            raise InputError("Give a number of local jobs or a scheduler, not both.")

    def complete(
        self, jobs: Mapping[str, Task], done: Mapping[str, Record], store: Store | None
    ) -> dict[str, Record]:
        """The records that are done, and those of the other jobs, each stored as it finishes."""
        records = dict(done)
        waiting = [job for key, job in jobs.items() if key not in done]
        with progress_bar(len(jobs), len(done), self.progress) as advance:

            def finished(results: Sequence[tuple[Task, Record]]) -> None:
                new = {job.key: record for job, record in results}
                if store and new:
                    store.write("results", new.items())
                records.update(new)
                advance(len(new))

            if waiting and self.scheduler is not None:
                run_on_cluster(waiting, finished, self.scheduler)
            elif waiting:
                run_locally(waiting, finished, self.workers)
        return records
