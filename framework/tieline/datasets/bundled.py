"""The datasets that installed plugins offer by name."""

from collections.abc import Callable, Mapping

from tieline.common.errors import InputError, suggest
from tieline.core.registry import registry
from tieline.datasets.dataset import Dataset


def _loaders() -> Mapping[str, Callable[[], Dataset]]:
    return registry().datasets


def bundled_names() -> list[str]:
    """Every name that `load_datasets` takes: the publications, then their systems."""
    return list(dict.fromkeys([*(name.partition("/")[0] for name in _loaders()), *_loaders()]))


def load_datasets(name: str) -> list[Dataset]:
    """The bundled datasets of a publication ("carissimi2018"), or the one of that full name."""
    wanted = str(name).strip().rstrip("/").casefold()
    found = [
        load().replace(name=full_name)
        for full_name, load in _loaders().items()
        if f"{full_name.casefold()}/".startswith(f"{wanted}/")
    ]
    if not found:
        raise InputError(f"No bundled dataset is called {name!r}. {suggest(name, bundled_names())}")
    return found


def load_dataset(name: str) -> Dataset:
    """One bundled dataset, such as "carissimi2018/2-pentanol"."""
    found = load_datasets(name)
    if len(found) > 1:
        raise InputError(
            f"{name!r} holds {len(found)} datasets. Call load_datasets for all, or name one: "
            f"{', '.join(dataset.name for dataset in found)}."
        )
    return found[0]
