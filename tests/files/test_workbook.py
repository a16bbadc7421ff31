import datetime
import math
import zipfile

import pytest

from tests.files.support import (
    DATA,
    fault,
    faults,
    folder,
    notices,
    problem,
    warnings,
    workbook,
    write,
)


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


def with_formulas(tmp_path, value, *, recalculate=True):
    book = workbook()
    book["facilities"]["B2"] = book["facilities"]["B3"] = "=40*3"
    book.calculation.fullCalcOnLoad = recalculate
    with (
        zipfile.ZipFile(save(book, tmp_path)) as source,
        zipfile.ZipFile(tmp_path / "computed.xlsx", "w") as target,
    ):
        for name in source.namelist():
            xml = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            target.writestr(name, xml.replace(b"</f><v>", b"</f><v>" + value))
    return tmp_path / "computed.xlsx"


def test_a_formula_gives_its_saved_value(tmp_path):
    assert problem(with_formulas(tmp_path, b"120")).supply.facilities[1].capacity == (120,)


def test_the_zeros_that_a_script_saves_for_formulas_are_not_believed(tmp_path):
    assert "formula with no saved value" in faults(with_formulas(tmp_path, b"0"))[0]
    assert "formulas are saved as 0" in warnings(with_formulas(tmp_path, b"0", recalculate=False))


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


@pytest.mark.parametrize("cell", ["XFD1048550", "XFD3", "A1048576", "Z900000", "K400"])
@pytest.mark.parametrize("sheet", ["costs", "customers", "old model"])
def test_a_stray_far_cell_is_left_out(tmp_path, sheet, cell):
    book = workbook()
    book.create_sheet("old model")
    book[sheet][cell] = 1e-6
    assert problem(save(book, tmp_path)) == problem(folder(tmp_path / "csv"))
    assert f"sheet {sheet}" in notices(tmp_path / "p.xlsx")


def test_far_cells_that_would_exhaust_memory_are_named(tmp_path):
    book = workbook()
    for row in range(100_000, 100_300):
        book["costs"][f"XFD{row}"] = 1
    assert "sheet costs: cell XFD100000" in fault(save(book, tmp_path))


@pytest.mark.parametrize(("value", "cost"), [(1, 1), ("$9.50", 9.5), ("no lane", math.inf)])
def test_a_rate_merged_across_counts_in_each_column(tmp_path, value, cost):
    book = workbook()
    book["costs"]["B2"] = value
    book["costs"].merge_cells("B2:C3")
    costs = [each.unit_costs for each in problem(save(book, tmp_path)).supply.customers]
    assert costs == [(cost, cost), (cost, cost), (5, 6)]


@pytest.mark.parametrize(
    "periods",
    [(1, 2), ("Dec", "Jan"), (datetime.date(2027, 1, 4), datetime.date(2027, 1, 11))],
)
def test_demand_merged_over_its_periods(tmp_path, periods):
    book = workbook()
    sheet = book["customers"]
    sheet.insert_rows(2)
    sheet["B2"], sheet["C2"] = periods
    sheet["C3"], sheet["C4"], sheet["C5"] = 1, 2, 3
    sheet.merge_cells("A1:A2")
    sheet.merge_cells("B1:C1")
    customers = problem(save(book, tmp_path)).supply.customers
    assert [each.demand for each in customers] == [(1200, 1), (30.5, 2), (7, 3)]


def test_a_cell_shown_in_percent_is_not_divided_again(tmp_path):
    book = workbook()
    sheet = book["facilities"]
    sheet["C1"], sheet["C2"], sheet["C3"] = "Failure probability (%)", 0.005, 0.5
    sheet["C2"].number_format = "0.0%"
    sites = problem(save(book, tmp_path)).supply.facilities
    assert [site.failure_probability for site in sites] == [0.005, 0.005]


def test_a_total_that_was_never_computed_is_left_out(tmp_path):
    book = workbook()
    book["customers"].append(["Total demand", "=SUM(B2:B4)"])
    assert problem(save(book, tmp_path)) == problem(folder(tmp_path / "csv"))


def test_a_file_cut_short(tmp_path):
    data = save(workbook(), tmp_path).read_bytes()
    assert "cannot be read as a workbook" in fault(write(tmp_path / "cut.xlsx", data[:2000]))


def test_an_open_document_spreadsheet():
    assert problem(DATA / "depots.ods") == problem(DATA / "v1/problems/depots.json")
    assert "a cell with an error reads as empty" in notices(DATA / "depots.ods")
