"""The source tree keeps its shape: small folders, a small core, and no import circle."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = [ROOT / "framework", ROOT / "plugins", ROOT / "data", *ROOT.glob("plugins/*/src")]
MODULES = {
    ".".join(file.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): file
    for folder in FOLDERS
    for file in folder.glob("tieline*/**/*.py")
}


def imported_by(file):
    """Every module of the project that a file imports, also in a function or for typing."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                if (name := inner if inner in MODULES else node.module) in MODULES:
                    yield name


def test_no_file_is_in_an_import_circle():
    imports = {name: set(imported_by(file)) for name, file in MODULES.items()}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(MODULES)


def test_no_two_folders_side_by_side_import_each_other():
    imports = {}
    for file in MODULES.values():
        for other in imported_by(file):
            ours, theirs = file.parent.parts, MODULES[other].parent.parts
            for depth, (one, two) in enumerate(zip(ours, theirs, strict=False)):
                if one != two:
                    imports.setdefault(ours[: depth + 1], set()).add(theirs[: depth + 1])
                    break
    assert list(graphlib.TopologicalSorter(imports).static_order())


def test_no_folder_is_crowded():
    files = Counter(file.parent for file in MODULES.values() if file.name != "__init__.py")
    assert {folder: count for folder, count in files.items() if count > 15} == {}


def test_the_core_is_small():
    core = [file for name, file in MODULES.items() if name.startswith("tieline.core.")]
    assert sum(file.read_text(encoding="utf-8").count("\n") for file in core) <= 1500
