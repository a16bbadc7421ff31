"""Writes a template in any form, with notes wherever the form has a place for them."""

import re
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import yaml

from stockade.files.loading import complete
from stockade.files.options import ReadOptions
from stockade.files.saving import write_file
from stockade.files.suffixes import YAML_SUFFIXES
from stockade.files.tables.layout import CHAIN_SHEETS, NOTES
from stockade.files.tables.output import Page
from stockade.files.tables.problem_pages import problem_pages
from stockade.files.writing import claim, write_pages, write_problem
from stockade.files.yaml_text import parse_yaml
from stockade.model.problem import Problem

# What only that system has.
_OWN = {
    "supply": ("supply", "facilities", "customers", "costs", "backup_sites", "recovery"),
    "network": ("network", "nodes", "arcs", "commodities"),
    "chain": ("chain", *CHAIN_SHEETS),
}
SYSTEMS = tuple(_OWN)


def write_template(system: str, path: Path, *, overwrite: bool) -> None:
    form = claim(path, overwrite=overwrite)
    if form in YAML_SUFFIXES:
        write_file(path, _resource(system).encode())
    elif form == ".json":
        write_problem(_problem(system), path, overwrite=overwrite)
    else:
        write_pages(template_pages(system), path)


def template_pages(system: str) -> list[Page]:
    meanings = column_meanings()
    foreign = tuple(name for other in _OWN if other != system for name in _OWN[other])
    foreign += ("protection.continuous",) * (system == "supply")
    notes = [
        (sheet, name, meaning)
        for sheet, fields in meanings.items()
        for name, meaning in fields.items()
        if not (name if sheet == "settings" else sheet).startswith(foreign)
    ]
    pages = [_annotated(page, meanings[page.name]) for page in problem_pages(_problem(system))]
    return [*pages, Page(NOTES, ("sheet", "column or setting", "meaning"), notes)]


def column_meanings() -> dict[str, dict[str, str]]:
    """By sheet, and then by column or setting."""
    meanings: dict[str, dict[str, str]] = yaml.safe_load(_resource("meanings"))
    return meanings


def _problem(system: str) -> Problem:
    return complete(parse_yaml(_resource(system), Path(system)), ReadOptions()).problem


def _annotated(page: Page, meanings: dict[str, str]) -> Page:
    if page.name == "settings":
        rows = [[*row, meanings[str(row[0])]] for row in page.rows]
        return Page(page.name, [*page.titles, "# meaning"], rows)
    return replace(
        page, hints={title: meanings[re.sub(r"_\d+$", "", title)] for title in page.titles}
    )


def _resource(name: str) -> str:
    return (files("stockade.files.templates") / f"{name}.yaml").read_text(encoding="utf-8")
