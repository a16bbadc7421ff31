"""Zips, and files that are held in memory."""

import io
import struct
import zipfile
import zlib
from pathlib import Path

import pytest

from stockade.files.bundles import UnzippedSizeError
from stockade.files.storage import Memory
from stockade.model.errors import InvalidInputError
from tests.files.support import folder, notices, problem, workbook, write
from tests.web.support import saved, tables, zipped

NAME = Path("plan.zip")


def held(data, **options):
    return problem(NAME, storage=Memory({NAME: data}), **options)


@pytest.mark.parametrize(
    "files",
    [
        tables(),
        {f"Plan/2026/{name}": text for name, text in tables().items()} | {"README.txt": "Hello"},
        {f"Plan\\{name}": text for name, text in tables().items()} | {"Plan\\Thumbs.db": "x"},
        tables() | {"__MACOSX/._costs.csv": "x", ".DS_Store": "x", "empty/": ""},
        {"Plan/plan.xlsx": saved(workbook()), "Plan/notes.txt": "Hello", "~$plan.xlsx": "x"},
    ],
)
def test_a_zip_reads_as_what_it_holds(files, tmp_path):
    zip_file = write(tmp_path / "plan.zip", zipped(files))
    assert problem(zip_file) == problem(folder(tmp_path / "plain"))


def test_a_file_that_is_left_out_is_named(tmp_path):
    path = write(tmp_path / "plan.zip", zipped(tables() | {"map.pdf": "x"}))
    assert "plan.zip/map.pdf: this is no table" in notices(path)


def test_a_name_is_utf8_even_where_the_zip_does_not_say_so():
    data = zipped(tables(facilities=None) | {"Entrep##ts.csv": "id,capacity\nA,1\nB,2\n"})
    read = held(data.replace(b"##", "ô".encode()), sheets=(("Entrepôts", "facilities"),))
    assert len(read.supply.facilities) == 2


def _with_password(data):
    at = data.index(b"PK\x01\x02") + 8
    return data[:at] + b"\x01" + data[at + 1 :]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped({}), "holds no CSV file"),
        (zipped({"a.pdf": "x", "b.png": "x"}), "holds no CSV file"),
        (zipped({"a.xlsx": "x", "b.json": "x"}), 'both "a.xlsx" and "b.json"'),
        (zipped({"old/costs.csv": "x", "new/costs.csv": "x"}), 'both the tables in "new" and'),
        (zipped({"costs.csv": "x", "./costs.csv": "y"}), "in the zip twice"),
        (zipped({"inner.zip": zipped(tables())}), "a zip within a zip"),
        (zipped(tables(), zipfile.ZIP_BZIP2), "zip it again with Deflate"),
        (_with_password(zipped(tables())), "has a password"),
        (zipped(tables(), zipfile.ZIP_STORED).replace(b"1500", b"1600"), "is damaged"),
        (zipped(tables())[:-30], "is damaged"),
        (zipped(tables(costs="customer,A,B\nx,1,no idea\n")), "plan.zip/costs.csv, row 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_zip_that_is_not_one_sound_problem_is_refused(data, message):
    with pytest.raises(InvalidInputError, match=message):
        held(data, unzipped_mib=1)


def test_the_cap_counts_what_a_workbook_really_unpacks_to():
    padding, book = b" " * 2**21, io.BytesIO(saved(workbook()))
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", padding)
    assert held(book.getvalue(), unzipped_mib=3).supply
    understated = book.getvalue().replace(struct.pack("<I", len(padding)), struct.pack("<I", 1))
    sums = (struct.pack("<I", zlib.crc32(part)) for part in (padding, b" "))
    with pytest.raises(UnzippedSizeError, match="more than 1 MiB"):
        held(understated.replace(*sums), unzipped_mib=1)
