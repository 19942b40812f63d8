"""Rows of the tables of `chemicals`."""

import importlib
import math

import tieline as tl


def cas_of(component: tl.Component) -> str | None:
    """None for a component that no database knows."""
    try:
        return component.cas
    except tl.InputError:
        return None


def row(table: str, cas: str | None, columns: str) -> list[float] | None:
    """Some columns of a table such as `volume.rho_data_CRC_inorg_s_const`, if all are filled."""
    if cas is None:
        return None
    module, name = table.split(".")
    frame = getattr(importlib.import_module(f"chemicals.{module}"), name)
    key = int(cas.replace("-", "")) if frame.index.dtype.kind == "i" else cas
    if key not in frame.index:
        return None
    values = [float(frame.loc[[key], column].iloc[0]) for column in columns.split()]
    return values if all(map(math.isfinite, values)) else None


def known(component: tl.Component, name: str) -> tl.Constant | None:
    """A constant that is given, or that a database has."""
    if name in component.constants or cas_of(component):
        return component.constant(name)
    return None
