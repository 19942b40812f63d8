"""The errors that tieline raises, and the wording that they share."""

import difflib
from collections.abc import Iterable


class TielineError(Exception):
    """Base of every error that tieline raises on purpose."""


class InputError(TielineError, ValueError):
    """An argument or a file is wrong. The message names the cause."""


class PluginError(TielineError):
    """A plugin breaks the rules of its interface."""


class NoSolution(TielineError):
    """The state does not exist, as a bubble point past the critical composition."""


class NotConverged(TielineError):
    """The state may exist, but the solver did not find it."""


def suggest(given: str, choices: Iterable[str], limit: int = 40) -> str:
    """The end of a message about an unknown name: the nearest valid choice, then all of them."""
    valid = list(dict.fromkeys(choices))
    if not valid:
        return "There are none to choose from."
    by_folded = {choice.casefold(): choice for choice in valid}
    nearest = difflib.get_close_matches(str(given).casefold(), by_folded, n=1, cutoff=0.5)
    hint = f"Did you mean {by_folded[nearest[0]]!r}? " if nearest else ""
    more = f" and {len(valid) - limit} more" if len(valid) > limit else ""
    return f"{hint}Valid choices: {', '.join(valid[:limit])}{more}."
