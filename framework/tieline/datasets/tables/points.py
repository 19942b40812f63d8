"""From the rows of one block and one mixture to measurements of each kind."""

import numpy as np
from numpy.typing import NDArray

from tieline.compounds.component import Component, cas_of
from tieline.datasets.arrays import ROUNDING
from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.datasets.partial_pressures import pressure_and_vapour, total_pressure
from tieline.datasets.tables import property_values
from tieline.datasets.tables.fractions import Fractions, index_of
from tieline.datasets.tables.layout.table import NotUnderstood
from tieline.datasets.tables.point_kinds import STATE, Labels
from tieline.datasets.tables.remarks import unknown_columns
from tieline.datasets.tables.table_cells import WORDS, Measured
from tieline.datasets.tables.words.markers import NOT_READ, VAPOUR_LIQUID
from tieline.datasets.tables.words.numerals import is_missing
from tieline.datasets.units import ATMOSPHERE

Mask = NDArray[np.bool_]
_PHASES = ("x", "x_second", "y")
_CONDENSED = ("lle", "solid_solubility", STATE)


class Points:
    """The points in some rows of a block. Each row has a label that says what it is."""

    def __init__(self, fractions: Fractions, labels: Labels) -> None:
        self._fractions, self._labels = fractions, labels
        self._values, self._rows = fractions.values, fractions.rows
        self._cells, self._block = fractions.values.cells, fractions.values.block
        self._numbers: dict[str, Floats] = {}
        self._problems: dict[str, Mask] = {why: labels == name for name, why in NOT_READ.items()}

    def measurements(self) -> list[Measurements]:
        """One part for each kind, and more where that keeps a dataset in the file's order."""
        given = {quantity: self._values.condition(quantity) for quantity in ("T", "P")}
        self._read_compositions()
        kinds = self._kinds()
        self._read_conditions(given, kinds)
        self._require_compositions(kinds)
        solutes = self._solids(kinds == "solid_solubility")
        kept = self._without_problems()
        parts = []
        for kind, chosen in _runs(kinds, kept & (kinds != STATE)):
            own: dict[str, object] = (
                {"solute": solutes[chosen]} if kind == "solid_solubility" else {}
            )
            phases = kind_named(kind).fractions
            densities = property_values.phase_densities(self._fractions, self._numbers, kind)
            own |= {name: values[chosen] for name, values in densities.items()}
            parts.append(self._part(kind, chosen, phases, **own))
        return parts + self._properties(kept, kinds == STATE)

    def _read_compositions(self) -> None:
        block, numbers, labels = self._block, self._numbers, self._labels
        for phase in _PHASES:
            numbers[phase], numbers[f"u_{phase}"] = self._fractions.of(phase)
        # The overall composition is that of the only phase, or of the bulk one at its boundary.
        is_bulk = ~np.isin(labels, ["", "vle", "saturated", "vlle"])
        if block.of("z") and block.of("x") and not block.properties:
            self._cells.record(block.of("z")[0].position, "ignored")
        elif block.of("z") and (is_bulk.any() or block.of("x")):
            numbers["z"], numbers["u_z"] = self._fractions.of("z")
        elif not block.of("x", "z") and (is_bulk.any() or not block.of("y")):
            is_bulk[:] = True
            numbers["z"], numbers["u_z"] = self._fractions.stated()
        if "z" in numbers:
            self._move("z", "x", is_bulk & (self._lacks("x") | (labels == STATE)), keep=True)
        if block.of("z") and not block.of("x", "y"):
            reason = (
                "its composition is the overall one, and nothing marks it as a bubble or dew point"
            )
            self._problems[reason] = ~is_bulk
        if len(self._fractions.mixture) == 1:
            numbers["x"][:] = 1.0
        dew = (labels == "dew") & self._lacks("y")
        if dew.any():
            self._cells.findings.notes.append("The composition of a dew point was read as y1.")
            self._move("x", "y", dew)

    def _lacks(self, phase: str) -> Mask:
        return np.asarray(np.isnan(self._numbers[phase]).all(axis=1))

    def _move(self, old: str, new: str, rows: Mask, *, keep: bool = False) -> None:
        for prefix in ("", "u_") if rows.any() else ():
            self._numbers[prefix + new][rows] = self._numbers[prefix + old][rows]
            if not keep:
                self._numbers[prefix + old][rows] = np.nan

    def _kinds(self) -> Labels:
        """Each row's kind, with its compositions put where that kind has them."""
        block, labels = self._block, self._labels
        kinds = labels.copy()
        is_open = np.isin(labels, ["", *VAPOUR_LIQUID])
        kinds[is_open] = "vle"
        if not block.has_two_phases and (labels == "").any():
            kinds[(labels == "") & self._is_frozen()] = "solid_solubility"
        if block.of("x_second"):
            self._tell_liquids_apart(kinds, is_open)
        elif (second := (kinds == "lle") & ~self._lacks("y")).any():
            self._cells.findings.notes.append("In liquid-liquid points, y was read as a liquid.")
            self._move("y", "x_second", second)
        single = np.isin(kinds, ["critical", "azeotrope", "solid_solubility", "vle"])
        self._move("x_second", "x", single & self._lacks("x"))
        one_phase = np.isin(kinds, ["critical", "azeotrope"])
        self._move(
            "y", "x", (one_phase | np.isin(kinds, [STATE, "solid_solubility"])) & self._lacks("x")
        )
        if one_phase.any():
            gaps = [np.abs(self._numbers[p] - self._numbers["x"]) > ROUNDING for p in _PHASES[1:]]
            reason = "it is marked as a critical point or an azeotrope, but its phases differ"
            self._problems[reason] = one_phase & np.any(gaps, axis=(0, 2))
        self._problems["it is a single phase"] = (kinds == STATE) & (not block.properties)
        return kinds

    def _is_frozen(self) -> Mask:
        """The rows under "Solubility of A in B" that lie below the melting point of A."""
        T, mixture = self._values.condition("T"), self._fractions.mixture
        topics = [self._values.contexts[row].topic for row in self._rows.tolist()]
        frozen = np.zeros(len(topics), dtype=bool)
        for name in {topic.solute for topic in topics if topic and topic.solute}:
            index = index_of(name, mixture)
            if T and index is not None and (melting := _melting_point(mixture[index])):
                is_its = np.array([bool(topic and topic.solute == name) for topic in topics])
                frozen |= is_its & (T.values[self._rows] < melting)
        if frozen.any():
            note = "Solubilities below the solute's melting point were read as those of the solid."
            self._cells.findings.notes.append(note)
        return frozen

    def _tell_liquids_apart(self, kinds: Labels, is_open: Mask) -> None:
        """Beside a column of vapours, one liquid alone is a bubble point, and two are a split."""
        block, both = self._block, ~self._lacks("x") & ~self._lacks("x_second")
        second = block.of("x_second")[0]
        is_vapour = np.isin(self._labels, list(VAPOUR_LIQUID)) & (not block.of("y"))
        if second.meaning.phase != "″":
            reason = "it is called vapour-liquid, but has two liquids. Call the vapour's column y1"
            self._problems[reason] = is_vapour & both
        elif not block.of("y"):
            self._move("x_second", "y", is_vapour)
            is_open = is_open & ~is_vapour
            if is_open.any():
                self._cells.findings.warnings.append(
                    f"{quoted(second.title)} was read as a second liquid. If it is the vapour, "
                    f"say so with --columns y1={second.position + 1}."
                )
        kinds[is_open & (both | (not block.of("y")))] = "lle"
        kinds[is_open & both & ~self._lacks("y")] = "vlle"
        kinds[(kinds == "lle") & ~self._lacks("y")] = "vlle"

    def _read_conditions(self, given: dict[str, Measured | None], kinds: Labels) -> None:
        numbers, count = self._numbers, len(self._rows)
        for quantity, found in given.items():
            numbers[quantity] = found.values[self._rows] if found else np.full(count, np.nan)
            numbers[f"u_{quantity}"] = (
                found.spreads[self._rows] if found else np.full(count, np.nan)
            )
        if given["T"] is None:
            raise self._lacking("T", kinds)
        if self._block.of("partial"):
            self._add_partial_pressures()
        elif given["P"] is None:
            is_condensed = np.isin(kinds, _CONDENSED)
            if not is_condensed.any():
                raise self._lacking("P", kinds)
            numbers["P"][is_condensed] = ATMOSPHERE
            self._cells.findings.warnings.append(
                f"The table at {self._cells.table.place} gives no pressure, so 101325 Pa was "
                "taken. Give another with a line like 'P = 5 MPa'."
            )
        self._problems["it has no temperature"] = np.isnan(numbers["T"])
        self._problems["it has no pressure"] = np.isnan(numbers["P"])
        self._problems["its pressure is zero"] = numbers["P"] == 0

    def _lacking(self, quantity: str, kinds: Labels) -> Exception:
        """Plain vapour-liquid points are what the file is for; another table may be beside it."""
        example = "T=313.15 K" if quantity == "T" else "P=101.3 kPa"
        message = (
            f"no column or heading gives the {WORDS[quantity]}. Name its column with "
            f"--columns {quantity}=NUMBER, or give its value with --columns '{example}'."
        )
        if (kinds == "vle").all() and not unknown_columns(self._cells):
            return self._cells.findings.error(message, self._cells.table.place)
        return NotUnderstood(message)

    def _add_partial_pressures(self) -> None:
        """With the total pressure they give the vapour; with the vapour or alone, the pressure."""
        cells, numbers, mixture = self._cells, self._numbers, self._fractions.mixture
        partial = np.full_like(numbers["x"], np.nan)
        for column, owner in self._fractions.owners(self._block.of("partial")).items():
            measured = cells.measured(column)
            cells.record(column.position, f"partial P of {mixture[owner]}", measured.unit.name)
            partial[:, owner] = measured.values[self._rows]
            if "partial" not in column.title.lower() and not column.meaning.subject:
                cells.findings.warnings.append(
                    f"{quoted(column.title)} was read as a partial pressure."
                )
        P, y = pressure_and_vapour(partial, numbers["P"], numbers["y"])
        misfit = (y < 0).any(axis=1) | (np.abs(y.sum(axis=1) - 1) > ROUNDING)
        self._problems["its partial pressures do not fit its pressure"] = misfit
        if (rest := np.isnan(P)).any():
            T, x = numbers["T"][rest], numbers["x"][rest]
            P[rest] = total_pressure(partial[rest], T, x, mixture, cells.findings)
        numbers["P"], numbers["y"] = P, np.minimum(y, 1.0)

    def _require_compositions(self, kinds: Labels) -> None:
        lacks = {phase: self._lacks(phase) for phase in _PHASES}
        dilute = any(column.meaning.dilute for column in self._block.properties)
        needs = (kinds != "vlle") & ~((kinds == STATE) & dilute)
        no_liquid = lacks["x"] & lacks["x_second"]
        self._problems["it has neither x nor y"] = needs & no_liquid & lacks["y"]
        partly = [np.isnan(self._numbers[phase]).any(axis=1) & ~lacks[phase] for phase in _PHASES]
        self._problems["it lacks more than one fraction of a phase"] = np.any(partly, axis=0)

    def _solids(self, is_solid: Mask) -> Indices:
        """Which component is solid: by a column of names or numbers, or else by the title."""
        solutes, mixture = np.full(len(is_solid), -1), self._fractions.mixture
        names = self._values.labels("solid") if is_solid.any() else []
        for place in np.flatnonzero(is_solid).tolist():
            row = int(self._rows[place])
            topic = self._values.contexts[row].topic
            name = (names[row] if names else "") or (topic.solute if topic else "")
            number = name.removeprefix("Cr").strip("() ")
            index = int(number) - 1 if number in [str(n + 1) for n in range(len(mixture))] else None
            index = index_of(name, mixture) if name and index is None else index
            solutes[place] = -1 if index is None else index
        reason = "nothing says which component is solid. Add a line like '# solid: naphthalene'"
        self._problems[reason] = is_solid & (solutes < 0)
        return solutes

    def _without_problems(self) -> Mask:
        """Report each row that cannot be used, and return the others."""
        lost = np.any(list(self._problems.values()), axis=0)
        cells, table = self._cells, self._cells.table
        own = [column for column in self._block.own if column.meaning.is_measured]
        has_neighbours = len(table.blocks) > 1 or len(table.blocks[0].markers) > 1
        own = [column for column in own if column.meaning.marker] or own
        for index in np.flatnonzero(lost).tolist():
            row = int(self._rows[index])
            if has_neighbours and all(is_missing(cells.at(c.position)[row]) for c in own):
                continue  # this block is shorter than its neighbours
            reasons = [problem for problem, where in self._problems.items() if where[index]]
            if reasons[0].startswith("its composition is"):
                del reasons[1:]
            place = cells.grid.place(table.rows[row], own[0].position if has_neighbours else None)
            cells.findings.leave_out(place, " and ".join(reasons))
        return np.asarray(~lost)

    def _properties(self, kept: Mask, is_state: Mask) -> list[Measurements]:
        """The measurements of each column of a property. A row needs a value in one of them."""
        parts, has_value = [], np.zeros(len(kept), dtype=bool)
        overall = self._numbers.get("z")
        if overall is not None:
            self._move("z", "x", ~self._lacks("z") & ~is_state)
        for found in property_values.of_states(self._fractions, self._numbers["x"], is_state):
            chosen = np.flatnonzero(kept & found.rows & np.isfinite(found.value))
            chosen = chosen[~np.isnan(found.x[chosen, 0])]
            has_value[chosen] = True
            if chosen.size:
                own = {
                    "x": found.x[chosen],
                    "value": found.value[chosen],
                    "u_value": found.spread[chosen],
                }
                parts.append(self._part(found.kind, chosen, ("x",), **own, solute=found.solute))
        self._problems = {"it has no value": kept & is_state & ~has_value}
        self._without_problems()
        return parts

    def _part(
        self, kind: str, chosen: Indices, phases: tuple[str, ...], **own: object
    ) -> Measurements:
        names = [prefix + name for name in ("T", "P", *phases) for prefix in ("", "u_")]
        metadata = self._cells.table.metadata
        return Measurements(
            self._fractions.mixture,
            kind,
            **{name: self._numbers[name][chosen] for name in names} | own,  # type: ignore[arg-type]
            source=self._values.sources(self._rows[chosen]),
            sheet=self._cells.grid.sheet,
            citation=metadata.get("citation", ""),
            doi=metadata.get("doi", ""),
        )


def _melting_point(component: Component) -> float | None:
    from chemicals.phase_change import Tm

    own, cas = component.constants.get("T_fusion"), cas_of(component)
    return float(own.value) if own else Tm(cas) if cas else None


def _runs(kinds: Labels, kept: Mask) -> list[tuple[str, Indices]]:
    """The rows of each kind. Azeotropes stay in their place among the vapour-liquid points."""
    runs = []
    for kind in dict.fromkeys(kinds[kept].tolist()):
        if kind not in ("vle", "azeotrope"):
            runs.append((kind, np.flatnonzero(kept & (kinds == kind))))
    rows = np.flatnonzero(kept & np.isin(kinds, ["vle", "azeotrope"]))
    names = kinds[rows]
    runs += [
        (str(kinds[run[0]]), run)
        for run in np.split(rows, np.flatnonzero(names[1:] != names[:-1]) + 1)
        if run.size
    ]
    return sorted(runs, key=lambda run: run[1][0])
