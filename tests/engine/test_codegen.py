import subprocess
import sys

PROGRAM = """
import gc
from tieline.engine.row_functions import RowFunction
from tieline.engine.symbols import Graph

for count in range(60):
    function = RowFunction(1, [Graph().input(0) * count])
    assert function([2.0]) == 2 * count
    function.cycle = function
    del function
    gc.collect(count % 3)
"""


def test_machine_code_in_a_reference_cycle_is_freed_without_a_crash():
    assert subprocess.run([sys.executable, "-c", PROGRAM]).returncode == 0
