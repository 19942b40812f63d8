"""The disk cache of compiled functions, through small modules run in fresh processes."""

import os
import subprocess
import sys

import pytest

CALLER = """
from callee import scaled
from tieline.engine.native import entry

@entry
def main(x: float) -> float:
    return scaled(x) + 1.0

print(main(2.0))
"""
CALLEE = """
from factor import FACTOR
from tieline.engine.native import compiled

@compiled
def scaled(x: float) -> float:
{padding}
    return FACTOR * x
"""
INTERRUPTED = """
import signal
signal.signal(signal.SIGVTALRM, signal.default_int_handler)
for interrupts in range(200):
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        result = main(2.0)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        break
    except KeyboardInterrupt:
        pass
print(result, interrupts > 0)
"""
SMALL_STACK = """
import threading
from tieline.engine.linear_algebra import dot, fill
from tieline.engine.memory import vector
from tieline.engine.native import entry

@entry
def main(size: int) -> float:
    ones = vector(size)
    fill(ones, 1.0, size)
    return dot(ones, ones, size)

threading.stack_size(256 * 1024)
threading.Thread(target=lambda: print(main(200_000))).start()
"""


def write(folder, factor, lines=0):
    padding = "\n".join(["    x += 0.0"] * lines)
    (folder / "factor.py").write_text(f"FACTOR = {factor}")
    (folder / "callee.py").write_text(CALLEE.format(padding=padding))
    (folder / "caller.py").write_text(CALLER)


def start(folder, cache="cache", **settings):
    environment = os.environ | {"TIELINE_CACHE": str(folder / cache)} | settings
    command = [sys.executable, "-B", folder / "caller.py"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=environment, **pipes)


def finish(process):
    output, errors = process.communicate(timeout=120)
    return output.strip(), "Compiling" in errors


def test_a_change_in_another_file_is_noticed(tmp_path):
    for lines in (0, 20):  # a callee that is copied into its caller, and one that is called
        write(tmp_path, 3.0, lines)
        assert finish(start(tmp_path)) == ("7.0", True)
        write(tmp_path, 4.0, lines)
        assert finish(start(tmp_path)) == ("9.0", True)
    assert finish(start(tmp_path)) == ("9.0", False)


def test_two_processes_compile_at_once_and_damage_is_mended(tmp_path):
    write(tmp_path, 3.0, 20)
    assert [finish(process)[0] for process in [start(tmp_path), start(tmp_path)]] == ["7.0"] * 2
    assert finish(start(tmp_path)) == ("7.0", False)
    cut, zeroed = (tmp_path / "cache").rglob("*.nbc")
    cut.write_bytes(cut.read_bytes()[:50])
    content = zeroed.read_bytes()
    zeroed.write_bytes(content[:512] + bytes(512) + content[1024:])
    assert finish(start(tmp_path)) == ("7.0", True)
    assert finish(start(tmp_path)) == ("7.0", False)


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    write(tmp_path, 3.0)
    output, errors = start(tmp_path, cache="caller.py/cache").communicate(timeout=120)
    assert output.strip() == "7.0"
    assert "TIELINE_CACHE" in errors


def test_machines_of_different_cpus_share_a_folder(tmp_path):
    write(tmp_path, 3.0)
    other = {"NUMBA_CPU_NAME": "generic"}
    assert finish(start(tmp_path)) == finish(start(tmp_path, **other)) == ("7.0", True)
    assert finish(start(tmp_path)) == finish(start(tmp_path, **other)) == ("7.0", False)


@pytest.mark.skipif(os.name != "posix", reason="needs a timer's signal")
def test_an_interrupted_compilation_goes_on_at_the_next_call(tmp_path):
    write(tmp_path, 3.0, 20)
    (tmp_path / "caller.py").write_text(CALLER.replace("print(main(2.0))", INTERRUPTED))
    assert finish(start(tmp_path)) == ("7.0 True", True)


def test_a_thread_with_a_small_stack_runs_code_that_needs_more(tmp_path):
    (tmp_path / "caller.py").write_text(SMALL_STACK)
    assert finish(start(tmp_path))[0] == "200000.0"
