"""Compiled functions that Python calls on tables of numbers."""

import ctypes
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieline.engine.codegen import Kernel, compile_kernel
from tieline.engine.stack import with_room
from tieline.engine.symbols import Node

_LOOP = """
define void @rows(ptr %in, ptr %out, i64 %count) nounwind {{
start:
  br label %check
check:
  %row = phi i64 [0, %start], [%next, %body]
  %more = icmp slt i64 %row, %count
  br i1 %more, label %body, label %done
body:
  %from = getelementptr [{inputs} x double], ptr %in, i64 %row
  %to = getelementptr [{outputs} x double], ptr %out, i64 %row
  call void @kernel(ptr %from, ptr %to)
  %next = add i64 %row, 1
  br label %check
done:
  ret void
}}
"""
_LOOP_TYPE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)


class RowFunction:
    """Evaluates nodes on each row of a table, whose column i is the graph's input i."""

    def __init__(self, inputs: int, outputs: Sequence[Node]) -> None:
        self.inputs, self.outputs = inputs, len(outputs)
        loop = _LOOP.format(inputs=inputs, outputs=self.outputs)
        self._code = compile_kernel(Kernel(outputs), loop)
        self._run = _LOOP_TYPE(self._code.address("rows"))

    def __call__(self, table: ArrayLike) -> NDArray[np.float64]:
        rows = np.ascontiguousarray(table, dtype=np.float64)
        if rows.shape[-1] != self.inputs:
            raise ValueError(f"Expected rows of {self.inputs} numbers, not {rows.shape[-1]}.")
        out = np.empty((*rows.shape[:-1], self.outputs))
        with_room(self._run, rows.ctypes.data, out.ctypes.data, rows.size // self.inputs)
        return out
