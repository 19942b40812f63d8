"""The column that shows each metric in a table."""

from collections.abc import Iterable

from tieline.datasets.kinds import kind_named
from tieline.regression.mixtures.metrics import headline, metric_unit, metrics_for
from tieline.studies.results.display_table import Column

_TITLES = {
    "aad_p": ("AAD P", "Mean absolute deviation in pressure"),
    "rmsd_p": ("RMSD P", "Root mean square, over the calculated pressure"),
    "aad_x": ("AAD x", "Mean relative deviation of the liquid's mole fractions"),
    "aad_y": ("AAD y", "Mean relative deviation of the vapour's mole fractions"),
    "delta_y": ("Mean dy", "Mean absolute deviation of the vapour's mole fractions"),
    "delta_t": ("Mean dT", "Mean absolute deviation in temperature"),
    "delta_x": ("Mean dx", "Mean absolute deviation of the mole fractions"),
    "rmsd_x": ("RMSD x", "Root mean square deviation of the mole fractions"),
    "miss": ("Miss", "Mean size of the default residuals, in all that is compared"),
    "aad": ("AAD", "Mean absolute deviation, relative to the measured value"),
    "aad_symmetric": ("AAD", "Mean absolute deviation, relative to the mean size of both values"),
    "delta": ("Mean dev.", "Mean absolute deviation"),
}
_OF_VLE = ("aad_p", "rmsd_p", "aad_x", "aad_y", "delta_t")


def metric_column(kind: str, name: str, *, with_kind: bool = False) -> Column:
    """The column of one of a kind's metrics."""
    title, meaning = _TITLES[name.removeprefix(f"{kind}_")]
    if with_kind and kind != "vle":
        described = kind_named(kind)
        title = f"{title} {described.symbol}" if described.symbol else f"{kind} {title}"
        meaning = f"{described.title.capitalize()}. {meaning}"
    unit = metric_unit(name)
    return Column(
        title, ".2f" if unit in ("%", "K") else ".2g" if not unit else ".3g", unit, meaning
    )


def metric_columns(kinds: Iterable[str]) -> dict[str, Column]:
    """By metric, those of a table that compares fits. Of several kinds, each gets fewer."""
    listed, columns = list(kinds), {}
    for kind in listed:
        few = (headline(kind),) if len(listed) > 2 else metrics_for(kind)[:2]
        every = _OF_VLE if kind == "vle" else metrics_for(kind)
        for name in every if len(listed) == 1 else few:
            columns[name] = metric_column(kind, name, with_kind=True)
    return columns


def metric_title(name: str, kinds: Iterable[str]) -> str:
    """The title of any metric of these kinds."""
    kind = next((kind for kind in kinds if name in metrics_for(kind)), "vle")
    return metric_column(kind, name, with_kind=True).title
