"""`tieline flash`: the phases of a feed, as a table."""

from typing import Annotated, Any

from tieline.cli import options
from tieline.cli.model_options import heading, named_model, quantity, saved_model
from tieline.cli.options import option
from tieline.common.errors import InputError
from tieline.equilibrium.other_flashes.any_flash import flash as solve
from tieline.regression.option_text import parse_number, parse_settings
from tieline.reports.text.phase_table import flash_record, flash_text

app = options.application()

_MIXTURE, _STATE = "Mixture and model", "State: give two"
_LISTS = ("-c", "--component", "-z", "--feed")
_COMPONENT = "The compounds, by name, formula or CAS number."
_FEED = "The feed's mole fractions, in the order of -c."
_RETROGRADE = "The state at which the vapour shrinks on heating or expansion."

Texts = list[str] | None
Text = str | None


class _Command(options.Command):
    """Lets one -c or -z be followed by several values."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            follows_a_value = len(spread) > 1 and spread[-2] in _LISTS
            spread += [spread[-2], word] if follows_a_value and word[:1] != "-" else [word]
        return super().parse_args(ctx, spread)


@app.command(cls=_Command)
def flash(
    components: Annotated[Texts, option(_MIXTURE, "NAME", _COMPONENT, "--component", "-c")] = None,
    feed: Annotated[Texts, option(_MIXTURE, "0.7,0.3", _FEED, "--feed", "-z")] = None,
    model: Annotated[
        str, option(_MIXTURE, "MODEL", "A spec or a saved .json.", "--model", "-m")
    ] = options.DEFAULT_MODEL,
    settings: Annotated[Texts, option(_MIXTURE, "k12=0.1", "A parameter's value.", "--set")] = None,
    constants: options.Constants = None,
    temperature: Annotated[
        Text, option(_STATE, "VALUE", "In K, or with a unit (40C).", "--temperature", "-T")
    ] = None,
    pressure: Annotated[
        Text, option(_STATE, "VALUE", "In Pa, or with a unit (5MPa).", "--pressure", "-P")
    ] = None,
    enthalpy: Annotated[Text, option(_STATE, "J/mol", "With -P.", "--enthalpy", "-H")] = None,
    entropy: Annotated[Text, option(_STATE, "J/mol/K", "With -P.", "--entropy", "-S")] = None,
    volume: Annotated[Text, option(_STATE, "m3/mol", "With -T or -U.", "--volume", "-V")] = None,
    energy: Annotated[Text, option(_STATE, "J/mol", "Internal; with -V.", "--energy", "-U")] = None,
    vapor_fraction: Annotated[
        Text, option(_STATE, "0.5", "With -T or -P.", "--vapor-fraction", "--vapour-fraction")
    ] = None,
    retrograde: Annotated[bool, option(_STATE, "", _RETROGRADE, "--retrograde")] = False,
    as_json: options.Json = False,
) -> None:
    """Flash a feed, and print its phases.

    Example: tieline flash -c methane -c butane -z 0.6,0.4 -T 300 -P 50bar
    """
    values = parse_settings(settings or ())
    mixture = saved_model(model, components, values, constants)
    if mixture is None and not components:
        raise InputError("Name the compounds with -c, or give a saved model.")
    mixture = mixture or named_model(model, components or (), values, constants)
    if not feed and len(mixture.components) > 1:
        raise InputError("Give the feed's mole fractions, as in -z 0.7,0.3.")
    z = [parse_number("z", word) for text in feed or ["1"] for word in text.split(",")]
    with_units = {"T": temperature, "P": pressure}
    in_si = {
        "h": enthalpy,
        "s": entropy,
        "v": volume,
        "u": energy,
        "vapor_fraction": vapor_fraction,
    }
    given = {name: quantity(name, text) for name, text in with_units.items() if text is not None}
    given |= {name: parse_number(name, text) for name, text in in_si.items() if text is not None}
    record = flash_record(mixture, solve(mixture, z=z, retrograde=retrograde, **given))
    if as_json:
        options.print_json(record)
    else:
        options.print_text(f"{heading(mixture)}\n{flash_text(record)}")
