"""Parameters of pairs of groups. In a model, each pair that is present is one scalar."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import PluginError, suggest
from tieline.engine.symbols import traced
from tieline.parameters.declaration import Parameter, Real


def scalar_of(parameter: Parameter, m: str, n: str) -> Parameter:
    """The scalar that holds the value of two groups. It is the same in every mixture."""
    lookup = parameter.lookup and functools.partial(parameter.lookup, m, n)
    if parameter.scope == "group_pair":
        m, n = sorted((m, n))
        lookup = parameter.lookup and functools.partial(_in_either_order, parameter.lookup, m, n)
    name = f"{parameter.name}[{m}][{n}]"
    return attrs.evolve(parameter, name=name, scope="scalar", groups=None, lookup=lookup)


def _in_either_order(lookup: Callable[[str, str], Any], m: str, n: str) -> Any:
    found = lookup(m, n)
    return lookup(n, m) if found is None else found


def scalars_of(parameter: Parameter, groups: Sequence[str]) -> dict[tuple[str, str], Parameter]:
    """The scalar of each pair of unlike groups, in both orders."""
    return {pair: scalar_of(parameter, *pair) for pair in itertools.permutations(groups, 2)}


@attrs.frozen
class GroupPairs:
    """What a part reads of a parameter of groups: `p.a["CH2", "OH"]`."""

    groups: tuple[str, ...]
    _values: dict[tuple[str, str], Real]
    _of_like_groups: float

    def __getitem__(self, pair: tuple[str, str]) -> Real:
        for group in pair:
            if group not in self.groups:
                raise PluginError(
                    f"{group!r} is not among the groups that the parameter's `groups` returned. "
                    f"{suggest(group, self.groups)}"
                )
        return self._of_like_groups if pair[0] == pair[1] else self._values[pair]

    def matrix(self, groups: Sequence[str]) -> Any:
        """The values among these groups, in their order. A group may come several times."""
        return traced(np.array([[self[m, n] for n in groups] for m in groups]))
