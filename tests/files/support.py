"""Small problems as tables, and ways to read them."""

from pathlib import Path

from openpyxl import Workbook

from stockade.files.loading import Reading, read
from stockade.files.options import ReadOptions
from stockade.model.errors import InvalidInputError
from stockade.model.problem import Problem

DATA = Path(__file__).parent / "data"
SUPPLY = {
    "facilities": "id,capacity\nA,1500\nB,80\n",
    "customers": "id,demand\nx,1200\ny,30.5\nz,7\n",
    "costs": "customer,A,B\nx,1,2\ny,3,4\nz,5,6\n",
    "settings": "setting,value\nsupply.lost_sale_cost,100\nprotection.budget,1\n"
    "threat.attack.budget,1\n",
}


def write(path: Path, content: str | bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def folder(path: Path, base: dict = SUPPLY, **sheets: str | bytes | None) -> Path:
    """The base's sheets, with some replaced, added or (as None) left out."""
    for name, content in (base | sheets).items():
        if content is not None:
            write(path / f"{name}.csv", content)
    return path


def workbook() -> Workbook:
    book = Workbook()
    book.remove(book.active)
    for name, text in SUPPLY.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
    return book


def sound(path: Path, **options) -> Reading:
    reading = read(path, ReadOptions(**options))
    if reading.violations:
        raise InvalidInputError(reading.violations)
    return reading


def problem(path: Path, **options) -> Problem:
    return sound(path, **options).problem


def notices(path: Path, **options) -> str:
    return "\n".join(map(str, sound(path, **options).notices))


def warnings(path: Path, **options) -> str:
    return "\n".join(map(str, sound(path, **options).warnings))


def faults(path: Path, **options) -> list[str]:
    try:
        found = read(path, ReadOptions(**options)).violations
    except InvalidInputError as error:
        found = error.violations
    return [str(fault).replace(f"{path.parent}/", "") for fault in found]


def fault(path: Path, **options) -> str:
    [only] = faults(path, **options)
    return only
