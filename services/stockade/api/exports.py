"""Problems written in Python to files, and results to data frames."""

from os import PathLike
from typing import TYPE_CHECKING

from stockade.api.coercion import coerce
from stockade.files import writing
from stockade.model.errors import StockadeError
from stockade.model.problem import Problem
from stockade.model.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame


def write_problem(problem: Problem, path: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Write a valid problem as .json, .yaml or .xlsx or, with no suffix, as a CSV folder."""
    writing.write_problem(coerce(problem, Problem), path, overwrite=overwrite)


def result_frames(result: Result) -> "dict[str, DataFrame]":
    """The sheets that `write_result` puts in a workbook, by name. This needs pandas."""
    from stockade.files.tables.result_pages import result_pages

    try:
        from pandas import DataFrame
    except ImportError:
        raise StockadeError(
            "data frames need pandas; install it with: pip install pandas"
        ) from None
    return {
        page.name: DataFrame(
            [[None if cell == "" else cell for cell in row] for row in page.rows],
            columns=list(page.titles),
        )
        for page in result_pages(result)
    }
