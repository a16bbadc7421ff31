"""A stress test in words and tables."""

from collections.abc import Iterator

from stockade.model.result import Exposure, Measure, Result
from stockade.report.tables import Table
from stockade.report.words import counted, listed, number

_NAMED = 5


def outlasts(row: Exposure) -> bool:
    """Whether it is down for longer than the chain survives without it."""
    if row.time_to_survive is None or row.recovery_time is None:
        return False
    return row.recovery_time > row.time_to_survive * (1 + 1e-9)


def headline(result: Result) -> str:
    if not result.stress:
        return "Nothing was failed."
    if (first := result.stress[0]).exposure <= 0:
        return "No single failure does any harm."
    return f"The loss of {first.id} hurts most."


def findings(result: Result) -> Iterator[str]:
    rows = result.stress
    if harmful := [row for row in rows if row.exposure > 0]:
        verb = "loses a flow of" if result.setting.measure is Measure.FLOW else "adds"
        share = f"{len(harmful):,} of {counted(len(rows), 'failure')}"
        yield f"Alone it {verb} {number(rows[0].exposure)}. In all, {share} do harm."
    if rows and result.setting.horizon is not None:
        if late := [row.id for row in rows if outlasts(row)]:
            yield f"Sales are lost before these recover: {listed(late, _NAMED)}."
        else:
            yield "Everything recovers before any sale has to be lost."


def exposure_table(result: Result) -> Table:
    rows = [
        (row.id, number(row.exposure), _time(row.time_to_survive), _time(row.recovery_time))
        for row in result.stress
    ]
    header = "Fails alone", "Exposure", "Time to survive", "Time to recover"
    bars = [max(0.0, row.index) for row in result.stress]
    return Table("Exposure", header, "<>>>", rows, bars=bars).without_blank_columns()


def late_table(result: Result) -> Table:
    """They are numbered as in the chart."""
    late = [row for row in result.stress if outlasts(row)]
    rows = [
        (str(place), row.id, _time(row.time_to_survive), _time(row.recovery_time))
        for place, row in enumerate(late, 1)
    ]
    header = "", "Beyond the line", "Survives", "Recovers"
    return Table("Down for longer than the chain survives", header, "<<>>", rows)


def _time(value: float | None) -> str:
    return "" if value is None else "for ever" if value == float("inf") else number(round(value, 2))
