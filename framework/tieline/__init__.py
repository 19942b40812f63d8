"""Fit equations of state to high-pressure phase equilibria, and compare them."""

import lazy_loader

# The public names are listed in __init__.pyi and imported on first use, to keep start-up short.
_find, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("tieline")
    from tieline.common.interrupts import uninterrupted

    with uninterrupted():  # numba cannot be imported again after half an import
        globals()[name] = value = _find(name)
    return value
