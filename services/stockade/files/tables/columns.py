"""Gives each field its columns, and accounts for every column that is left."""

import re
from collections import defaultdict

from stockade.files.coordinates import are_degrees
from stockade.files.draft import Doubt
from stockade.files.faults import quoted
from stockade.files.schema import nearest
from stockade.files.tables.cells import holds_numbers, is_blank, text_of
from stockade.files.tables.directions import states_directions
from stockade.files.tables.findings import Findings
from stockade.files.tables.headings import heading_of
from stockade.files.tables.layout import DIRECTIONS, Tier
from stockade.files.tables.mapping import IGNORE, option
from stockade.files.tables.meanings import Meaning, meaning_of
from stockade.files.tables.numbers import parse_degrees
from stockade.files.tables.periods import in_order
from stockade.files.tables.records import Records
from stockade.files.tables.unread import note_unread

_MISSPELT = 0.8
# What columns that name only their periods hold.
_SERIES = {"customers": ("demand", Tier.STAND_IN), "facilities": ("capacity", Tier.MAYBE)}


def assign_columns(records: Records, findings: Findings) -> bool:
    """Fills `records`. False if a required column is missing."""
    return _Columns(records, findings).assign()


class _Columns:
    def __init__(self, records: Records, findings: Findings) -> None:
        self._records = records
        self._layout = records.layout
        self._table = records.table
        self._findings = findings
        self._left = [at for at in range(len(self._table.titles)) if not self._table.is_note(at)]
        self._refused: set[str] = set()

    def assign(self) -> bool:
        claims: dict[str, dict[int, Meaning]] = defaultdict(dict)
        for column, meaning in self._meanings().items():
            claims[meaning.name][column] = meaning
        for name, rivals in claims.items():
            self._settle(name, rivals)
        self._refuse_misspelt()
        if "id" in self._layout.required and "id" not in {*self._records.found, *self._refused}:
            self._take_sole_names()
        missing = [name for name in self._layout.required if name not in self._records.found]
        for name in missing:
            if name not in self._refused:
                self._refuse_missing(name)
        note_unread(self._records, self._left, self._findings)
        return not missing

    def _meanings(self) -> dict[int, Meaning]:
        mapped = self._mapped()
        found = {at: self._by_title(at) for at in self._left if at not in mapped} | mapped
        self._left = [at for at in self._left if mapped.get(at, True)]
        return {at: meaning for at, meaning in sorted(found.items()) if meaning}

    def _mapped(self) -> dict[int, Meaning | None]:
        """None for a column that is to be ignored."""
        mapped: dict[int, Meaning | None] = {}
        for column, entry in self._table.entries(self._findings):
            meaning = meaning_of(entry.target, self._layout)
            if entry.ignores:
                mapped[column] = None
            elif meaning and meaning.tier <= Tier.CLEAR:
                own = heading_of(self._table.titles[column])
                series = self._layout.columns[meaning.name].field.repeated
                period = meaning.period or (own.period if series else None)
                scale = entry.factor or own.scale
                # As demand_2 it joins a demand_1 that needs no mapping.
                tier = Tier.EXACT if meaning.period else Tier.MAPPED
                mapped[column] = Meaning(tier, 0, meaning.name, period, scale)
            else:
                fields = ", ".join([*self._layout.columns, IGNORE])
                entry.misfit = f"{self._layout.sheet} has no {quoted(entry.target)}; give {fields}"
                continue
            entry.used = True
        return mapped

    def _by_title(self, column: int) -> Meaning | None:
        """A title other than a field's own name counts only if the cells bear it out."""
        title, cells = self._table.titles[column], self._table.columns[column]
        meaning = meaning_of(title, self._layout)
        if not meaning and title and self._layout.sheet in _SERIES:
            heading, (name, tier) = heading_of(title), _SERIES[self._layout.sheet]
            if heading.period and not heading.forms[2]:
                meaning = Meaning(tier, 0, name, heading.period, heading.scale)
        if not meaning and "direction" in self._layout.columns and states_directions(cells):
            meaning = Meaning(Tier.STAND_IN, 0, "direction")
        if not meaning or meaning.tier is Tier.EXACT:
            return meaning
        if self._is_empty(column):
            return meaning if meaning.tier < Tier.STAND_IN or not cells else None
        if self._layout.columns[meaning.name].field.kind is not float:
            return meaning
        if meaning.name in ("latitude", "longitude") and meaning.tier is Tier.STAND_IN:
            return meaning if self._has_degrees() else meaning._replace(tier=Tier.MAYBE)
        return meaning if holds_numbers(cells, loosely=True) else None

    def _is_empty(self, column: int) -> bool:
        return all(map(is_blank, self._table.columns[column]))

    def _has_degrees(self) -> bool:
        """GMNS coordinates come in any reference system."""
        axes = {
            meaning.name: [parse_degrees(text_of(cell)) or 0 for cell in cells[:1000]]
            for title, cells in zip(self._table.titles, self._table.columns, strict=True)
            if (meaning := meaning_of(title, self._layout)) and meaning.tier is Tier.STAND_IN
        }
        points = zip(axes.get("latitude", ()), axes.get("longitude", ()), strict=False)
        return are_degrees(list(points))

    def _settle(self, name: str, rivals: dict[int, Meaning]) -> None:
        sure = {
            at: each
            for at, each in rivals.items()
            if each.tier <= Tier.EXACT or not self._is_empty(at)
        }
        rivals = sure or dict([min(rivals.items())])
        ranked = sorted(rivals, key=lambda at: rivals[at][:2])
        tier = rivals[ranked[0]].tier
        best = [at for at in ranked if rivals[at].tier is tier]
        numeric = self._layout.columns[name].field.kind is float
        if tier is Tier.MAYBE:
            self._doubt(name, best[0], f"may mean {name}")
            return
        if not numeric and tier > Tier.EXACT:
            best = best[:1] if rivals[best[0]].period is None else best
        positions = self._number(name, {at: rivals[at] for at in best})
        self._take(name, positions, rivals)
        others = [at for at in ranked if at in self._left]
        if name == "id":
            self._records.names = others
            self._left = [at for at in self._left if at not in others]
        elif numeric and tier is Tier.STAND_IN and len(best) == 1 and others:
            self._compete(name, best[0], others[0])

    def _number(self, name: str, best: dict[int, Meaning]) -> dict[int, int]:
        """From each period to its column. 0 stands for the column that holds in all periods."""
        plain = [at for at, meaning in best.items() if not meaning.period]
        dated = {at: meaning.period for at, meaning in sorted(best.items()) if meaning.period}
        columns, periods, first = list(dated), list(dated.values()), next(iter(best))
        if len(best) == 1 and (plain or periods[0].label or best[first].tier is Tier.MAPPED):
            return {0: first}
        order = in_order(periods)
        years = bool(periods) and periods[0].label == "calendar year"
        exact = best[first].tier <= Tier.EXACT
        if exact and len(plain) > 1:
            fix = f"keep one, or give {self._table.option(plain[1], IGNORE)}"
            self._ruin(name, plain[1], f"is a second column {name}; {fix}")
        elif order is None and not years and len(set(periods)) == len(periods):
            message = f"number the columns {name}_1, {name}_2 and so on, without a gap"
            self._ruin(name, columns[-1], message)
        elif order is None or (plain and not exact):
            self._compete(name, *list(best)[:2])
        else:
            if years:
                fix = f"to use one year alone, map it with {self._table.option(columns[-1], name)}"
                message = f"the {len(columns)} years are read as periods in a row; {fix}"
                self._findings.warn(self._table.header_at(columns[0]), message)
            series = {number: columns[at] for number, at in enumerate(order, 1)}
            return series | ({0: plain[0]} if plain else {})
        return {0: first}

    def _take(self, name: str, positions: dict[int, int], meanings: dict[int, Meaning]) -> None:
        self._records.found[name] = positions
        taken = set(positions.values())
        self._left = [at for at in self._left if at not in taken]
        if self._layout.columns[name].field.kind is not float or name in self._refused:
            return
        for number, column in positions.items():
            tier, scale = meanings[column].tier, meanings[column].scale
            if scale != 1:
                self._records.scales[column] = scale
            reworded = tier > Tier.EXACT or heading_of(self._table.titles[column]).has_unit
            if number <= 1 and tier is not Tier.MAPPED and (reworded or scale != 1):
                how = "as they stand" if scale == 1 else f"multiplied by {scale:,.10g}"
                message = f"is read as {name}, with its numbers {how}"
                self._findings.notice(self._table.header_at(column), message)

    def _compete(self, name: str, first: int, second: int) -> None:
        title = quoted(self._table.titles[first])
        message = f"competes with {title} for {name}"
        fix = f"choose with {self._table.option(first, name)} or {self._table.option(second, name)}"
        self._doubt(name, second, message, fix)

    def _doubt(self, name: str, column: int, message: str, fix: str = "") -> None:
        """Whether this refuses the problem depends on whether the field counts in it."""
        fix = fix or f"give {self._table.option(column, name)} to read it"
        refusal = f"{message}; {fix}, or {self._table.option(column, IGNORE)} to leave it out"
        self._refused.add(name)
        if name in self._layout.required:
            self._ruin(name, column, refusal)
        else:
            self._findings.doubts.append(Doubt(name, self._table.header_at(column), refusal))

    def _refuse_misspelt(self) -> None:
        """Ignoring "capcity" would quietly change the problem."""
        taken = {*self._records.found, *self._refused, *DIRECTIONS[1:]}
        absent = [name for name in self._layout.columns if name not in taken]
        for column in list(self._left):
            title = self._table.titles[column]
            words = "_".join(re.findall(r"[^\W\d]+", "_".join(heading_of(title).forms[0])))
            if not title.startswith("#") and (meant := nearest(words, absent, _MISSPELT)):
                fix = f"start its title with #, or give {self._table.option(column, IGNORE)}"
                self._ruin(meant, column, f"unknown column; did you mean {meant}? If not, {fix}")

    def _take_sole_names(self) -> None:
        """Whatever its title, the only column of distinct words names the rows."""
        columns = {at: self._table.columns[at] for at in self._left}
        worded = [
            at
            for at, cells in columns.items()
            if len(set(map(text_of, cells)) - {""}) > len(cells) / 2 and not holds_numbers(cells)
        ]
        if len(worded) == 1:
            self._records.found["id"] = {0: worded[0]}
            self._left.remove(worded[0])
            self._findings.notice(self._table.header_at(worded[0]), "is read as id")

    def _refuse_missing(self, name: str) -> None:
        spare = [quoted(self._table.titles[at]) for at in self._left if self._table.titles[at]]
        which = f"which of {', '.join(spare[:8])} it is" if spare else "which it is"
        usual = " or ".join(self._layout.usual_titles(name))
        message = f"has no column {name}; add it, titled {usual}, or say {which} with "
        self._findings.ruin(self._table.header_at(), message + option("column", "TITLE", name))

    def _ruin(self, name: str, column: int, message: str) -> None:
        self._findings.ruin(self._table.header_at(column), message)
        self._refused.add(name)
        if column in self._left:
            self._left.remove(column)
