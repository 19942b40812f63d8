"""Real processes: local workers, a study that is killed, and a Dask cluster on loopback."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import threading

import pytest

import tieline as tl
from tests.studies.support import pentanol, stored_rows, wait_until
from tieline.studies.running import cluster
from tieline_plugins.eos.pr import PengRobinson

MODELS = ["pr", "pr:k12,l12", "pr+ws+nrtl"]
OBJECTIVES = ["f3", "rmsd"]


@pytest.fixture(scope="module")
def expected():
    return tl.compare("carissimi2018", MODELS, OBJECTIVES, jobs=1).to_dict()


@contextlib.contextmanager
def running(*arguments, **options):
    with subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def command(out, *more):
    named = [f"--model={m}" for m in MODELS] + [f"--objective={o}" for o in OBJECTIVES]
    return ["compare", "carissimi2018", *named, "--out", out, "--json", *more]


def test_a_killed_study_resumes_with_nothing_lost_or_done_twice(tmp_path, cli, expected):
    store = tmp_path / "results.sqlite"
    with running("tieline", *command(tmp_path, "-j", 2), stdout=subprocess.PIPE) as study:
        wait_until(lambda: len(stored_rows(store)) >= 15 or study.poll() is not None)
        study.kill()
        # The pipe closes only when the workers have gone too.
        assert study.communicate(timeout=60)[0] == b""
    before = stored_rows(store)
    assert 15 <= len(before) < 72
    status, output, notices = cli(*command(tmp_path, "-j", 3))
    assert (status, json.loads(output)) == (0, expected)
    assert f"already has {len(before)} of the 72" in notices
    assert before.items() < stored_rows(store).items()


def test_a_write_that_is_cut_short_leaves_the_store_as_it_was(tmp_path):
    store = tmp_path / "results.sqlite"
    first = tl.compare(pentanol(), "pr", store=store, jobs=1)
    size = store.stat().st_size
    program = (
        "import os, sys\n"
        "from tieline.studies.running.store import open_store\n"
        "def records():\n"
        "    yield from ((str(i), 'x' * 100_000) for i in range(100))\n"
        "    os._exit(9)\n"
        "with open_store(sys.argv[1], create=True) as store:\n"
        "    store.write('results', records())\n"
    )
    assert subprocess.run([sys.executable, "-c", program, store]).returncode == 9
    assert store.stat().st_size > size
    assert tl.load_study(store) == first
    assert len(stored_rows(store)) == 3


def test_a_job_that_kills_its_worker_is_a_row_and_is_tried_again(tmp_path):
    parent = os.getpid()

    class Fatal(tl.ObjectiveFunction):
        name = "fatal"

        def residuals(self, measured, calculated):
            if os.getpid() != parent:
                os._exit(1)
            return calculated.P / measured.P - 1

    arguments = pentanol().isotherms()[:2], "pr", [Fatal(), "f3"]
    study = tl.compare(*arguments, jobs=2, store=tmp_path)
    assert ["died" in (fit.error or "") for fit in study.fits] == [0, 0, 1, 0]
    again = tl.compare(*arguments, jobs=1, store=tmp_path)
    assert (again.reused, again.fits[2].error) == (3, None)


def test_a_job_that_cannot_be_pickled_runs_in_this_process():
    class Locked(tl.ObjectiveFunction):
        name = "locked"
        lock = threading.Lock()

        def residuals(self, measured, calculated):
            return calculated.P / measured.P - 1

    arguments = pentanol().isotherms()[:2], "pr", Locked()
    assert tl.compare(*arguments, jobs=2) == tl.compare(*arguments, jobs=1)


def test_on_a_cold_cache_one_process_meets_each_kind_of_job_before_workers_start(monkeypatch):
    from tieline.studies.running import workers

    alone = []
    monkeypatch.setattr(workers, "run_job", lambda job: alone.append(job.kind) or {"error": "-"})

    def pool(waiting, finished, count):
        assert {job.kind for job in waiting} == set(alone)
        finished([(waiting.popleft(), {"error": "-"}) for _ in range(len(waiting))])

    monkeypatch.setattr(workers, "_run_in_pool", pool)
    tl.compare("carissimi2018", MODELS, OBJECTIVES, jobs=2)
    assert len(alone) == 4


def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(tmp_path, expected):
    distributed = pytest.importorskip("distributed")
    file, store = tmp_path / "scheduler.json", tmp_path / "results.sqlite"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    shared = *local, "--scheduler-file", file
    worker = "distributed.cli.dask_worker", *shared, "--nthreads", 1, "--no-nanny"
    with contextlib.ExitStack() as stack:
        stack.enter_context(running("distributed.cli.dask_scheduler", *shared, "--port", 0))
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        processes = [stack.enter_context(running(*worker, "--name", f"w{i}")) for i in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        arguments = command(tmp_path, "--scheduler", address)
        study = stack.enter_context(running("tieline", *arguments, stdout=subprocess.PIPE))
        wait_until(lambda: len(stored_rows(store)) >= 8 or study.poll() is not None)
        busiest = max(client.processing().items(), key=lambda item: len(item[1]))[0]
        name = client.scheduler_info()["workers"][busiest]["name"]
        processes[int(name[1])].kill()
        assert len(stored_rows(store)) < 72
        output = study.communicate(timeout=240)[0]
        assert (study.returncode, json.loads(output)) == (0, expected)
        assert len(client.nthreads()) == 1

        assert tl.compare(pentanol(), "srk", scheduler=client) == tl.compare(pentanol(), "srk")
        assert client.status == "running"
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                "tieline.studies.comparing.planning.versions_of", lambda parts: {"tieline": "0"}
            )
            with pytest.raises(tl.TielineError, match="same versions"):
                tl.compare(pentanol(), "srk", scheduler=client)
        with pytest.MonkeyPatch.context() as patch:  # an edit that the running workers lack
            patch.setattr(PengRobinson, "kappa", lambda self, omega: 0.5 + omega)
            with pytest.raises(tl.TielineError, match="other code"):
                tl.compare(pentanol(), [tl.Candidate([PengRobinson])], scheduler=client)


def test_an_unreachable_scheduler_is_bad_input(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECTION_TIMEOUT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, message = cli("compare", "carissimi2018", "-m", "pr", "--scheduler", address)
    assert status == 2
    assert f"Cannot reach a Dask scheduler at {address}" in message
