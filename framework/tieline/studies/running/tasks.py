"""What workers, a cluster and the store ask of a job, and the records of jobs that fail."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from tieline.common.errors import TielineError
from tieline.core.interfaces import Part
from tieline.studies.running.keys import versions_of

Record: TypeAlias = dict[str, Any]
"""A result as plain JSON values."""


class Task(Protocol):
    """A job of any sort."""

    @property
    def key(self) -> str:
        """The same for two jobs that give the same record."""

    @property
    def kind(self) -> Hashable:
        """The same for jobs that need the same solvers."""

    @property
    def title(self) -> str:
        """A few words, such as "fit of pr"."""

    def run(self) -> Record: ...

    def check_worker(self) -> None:
        """Raise unless this process computes the same as the one that planned the job."""


def run_job(job: Task) -> Record:
    """The record of its result, or of the reason that there is none."""
    try:
        return job.run()
    except Exception as error:  # whatever a plugin raises, the study goes on
        return failure(error)


def run_elsewhere(job: Task) -> Record:
    """Run a job in another process, once that has shown that it computes the same."""
    job.check_worker()
    return run_job(job)


def check_versions(parts: Iterable[Part], planned: Mapping[str, str]) -> None:
    """Refuse a worker that has other versions of the parts."""
    if (installed := versions_of(parts)) != planned:
        raise TielineError(
            f"A worker of the cluster has {installed}, and this machine has {planned}. "
            "Install the same versions on both."
        )


def other_code(what: str) -> TielineError:
    """The error of a worker whose plugins compute something else."""
    return TielineError(
        f"A worker of the cluster has other code for {what} than this machine. After an edit, "
        "give the workers the same files and restart them."
    )


def failure(error: Exception) -> Record:
    """The record of a job that raised an error. A resumed study tries an unforeseen one again."""
    if isinstance(error, TielineError):
        return {"error": str(error)}
    return {"error": f"{type(error).__name__}: {error}", "retry": True}


def lost(job: Task) -> Record:
    """The record of a job that took its worker down. A resumed study tries it again."""
    reason = f"The process that ran this {job.title} died, and so did the next."
    return {"error": reason, "retry": True}
