"""Makes the registry see plugins of a test's own, beside the installed ones."""

import contextlib
import importlib
import sys
import textwrap

from tieline.core import structure
from tieline.core.registry import registry


def _forget():
    importlib.invalidate_caches()
    for cache in (registry, structure._named_assembly, structure._named_structure):
        cache.cache_clear()


@contextlib.contextmanager
def installed(folder, **sources):
    """Each source as a module and entry point NAME, of a distribution dist-NAME."""
    for name, source in sources.items():
        (folder / f"{name}.py").write_text("import tieline as tl\n" + textwrap.dedent(source))
        info = folder / f"dist_{name}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: dist-{name}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[tieline]\n{name} = {name}\n")
    sys.path.append(str(folder))
    _forget()
    try:
        yield registry()
    finally:
        sys.path.remove(str(folder))
        for name in sources:
            sys.modules.pop(name, None)
        _forget()
