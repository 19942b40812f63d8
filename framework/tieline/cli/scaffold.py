"""Writes the package of a new plugin."""

import importlib.util
import keyword
import re
from pathlib import Path

import jinja2

from tieline.common.errors import InputError, suggest
from tieline.common.outputs import write_text
from tieline.core.association import AssociationTerm
from tieline.core.cubic import AlphaFunction, CubicEquationOfState, MixingRule
from tieline.core.interfaces import ActivityModel, EquationOfState, Part
from tieline.core.objective import ObjectiveFunction
from tieline.core.registry import registry
from tieline.datasets.kinds import Property

# For each kind: its interface, and the options of a fit that uses it.
KINDS: dict[str, tuple[type[Part], str]] = {
    "eos": (EquationOfState, "-m {}"),
    "cubic": (CubicEquationOfState, "-m {}"),
    "alpha": (AlphaFunction, "-m pr+{}"),
    "mixing": (MixingRule, "-m pr+{}"),
    "activity": (ActivityModel, "-m pr+ws+{}"),
    "association": (AssociationTerm, "-m cpa+{}"),
    "objective": (ObjectiveFunction, "-o {}"),
    "property": (Property, "-m pr  # or, with data of your own: --kinds {}"),
}


def write_plugin(name: str, kind: str, folder: Path) -> list[Path]:
    """Write an installable package into a new or empty folder, and return its files."""
    kind = _kind_named(kind)
    module = "tieline_" + name.lower().replace("-", "_")
    _check_name(name, module)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists. Choose another name, or a folder with --out.")
    interface, usage = KINDS[kind]
    title = "".join(word[0].upper() + word[1:] for word in re.split("[-_]", name))
    fields = {
        "name": name,
        "module": module,
        "title": f"{title}Part" if keyword.iskeyword(title) or title == "Conformance" else title,
        "kind": interface.kind,
        "usage": usage.format(name),
    }
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("tieline.cli"),
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    files = {
        folder / "pyproject.toml": "pyproject.toml",
        folder / "README.md": "README.md",
        folder / "src" / module / "__init__.py": f"{kind}.py",
        folder / "tests" / f"test_{module}.py": "test.py",
    }
    for path, template in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, templates.get_template(f"{template}.jinja").render(fields))
    return list(files)


def _kind_named(given: str) -> str:
    """A kind by its short name, or by its interface's, however that is hyphenated."""
    letters = re.sub("[^a-z]", "", given.lower())
    for kind, (interface, _) in KINDS.items():
        if letters in (kind, interface.__name__.lower()):
            return kind
    raise InputError(f"Unknown kind {given!r}. {suggest(given, KINDS)}")


def _check_name(name: str, module: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(
            f"{name!r} cannot name a part. Use letters, digits and single '-' or '_', "
            "with a letter first, as in 'patel-teja'."
        )
    if taken := registry().parts.get(name):
        raise InputError(f"{taken.distribution} already has a part {name!r}. Choose another name.")
    if importlib.util.find_spec(module) is not None:
        raise InputError(f"A package {module} is already installed. Choose another name.")
