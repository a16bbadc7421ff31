import datetime
import zipfile

import pytest

from tests.files.support import DATA, fault, folder, notices, problem, workbook, write


def save(book, tmp_path):
    book.save(tmp_path / "p.xlsx")
    return tmp_path / "p.xlsx"


def test_titles_notes_and_numbers_as_text(tmp_path):
    book = workbook()
    book.create_sheet("Cover", 0)["A1"] = "Plan"
    book["customers"]["B2"] = "1,200.00"
    book["customers"].insert_rows(1, 3)
    book["customers"].insert_cols(1)
    book["customers"]["A1"] = "Demand in 2027"
    book["settings"].title = " Settings"
    path = save(book, tmp_path)
    assert problem(path) == problem(folder(tmp_path / "csv"))
    assert "sheet Cover: is ignored" in notices(path)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("#DIV/0!", "holds the error #DIV/0!"),
        ("=40*2", "holds a formula with no saved value"),
        (datetime.date(2027, 5, 1), "holds the date or time 2027-05-01"),
        (True, 'must be a number, not "TRUE"'),
    ],
)
@pytest.mark.parametrize(("sheet", "cell"), [("facilities", "B3"), ("costs", "B3")])
def test_a_spoilt_cell_is_never_taken_for_an_empty_one(tmp_path, sheet, cell, value, expected):
    book = workbook()
    book[sheet][cell] = value
    message = fault(save(book, tmp_path))
    assert message.startswith(f"p.xlsx, sheet {sheet}, row 3, column B")
    assert expected in message


def test_a_formula_gives_its_saved_value(tmp_path):
    book = workbook()
    book["facilities"]["B3"] = "=40*3"
    with (
        zipfile.ZipFile(save(book, tmp_path)) as source,
        zipfile.ZipFile(tmp_path / "computed.xlsx", "w") as target,
    ):
        for name in source.namelist():
            xml = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            target.writestr(name, xml.replace(b"</f><v>", b"</f><v>120"))
    assert problem(tmp_path / "computed.xlsx").supply.facilities[1].capacity == (120,)


def test_numbers_as_ids_read_as_they_are_shown(tmp_path):
    book = workbook()
    book["facilities"]["A2"] = book["costs"]["B1"] = 7
    book["facilities"]["A3"] = book["costs"]["C1"] = 12
    book["facilities"]["A2"].number_format = "000"
    sites = problem(save(book, tmp_path)).supply.facilities
    assert [site.id for site in sites] == ["007", "12"]


def test_a_cell_merged_downwards_counts_in_each_row(tmp_path):
    book = workbook()
    book["facilities"].merge_cells("B2:B3")
    assert problem(save(book, tmp_path)).supply.facilities[1].capacity == (1500,)


def test_a_stray_cell_that_would_exhaust_memory_is_named(tmp_path):
    book = workbook()
    book["costs"]["XFD100000"] = 1
    assert "cell XFD100000" in fault(save(book, tmp_path))


def test_a_file_cut_short(tmp_path):
    data = save(workbook(), tmp_path).read_bytes()
    assert "cannot be read as a workbook" in fault(write(tmp_path / "cut.xlsx", data[:2000]))


def test_an_open_document_spreadsheet():
    assert problem(DATA / "depots.ods") == problem(DATA / "v1/problems/depots.json")
    assert "a cell with an error reads as empty" in notices(DATA / "depots.ods")
