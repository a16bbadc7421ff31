import math

import pytest

from tests.files.support import fault, problem, write

TEXT = """\
supply:
  lost_sale_cost: 1e3
  facilities:
    - &first {id: 007, capacity: 010, immune: yes}
    - {<<: *first, id: NO}
  customers:
    - id: 1.10
      demand: [3]
      unit_costs: [1, .inf]
"""


def test_ids_stay_as_typed_and_numbers_are_decimal(tmp_path):
    supply = problem(write(tmp_path / "p.yaml", TEXT)).supply
    sites = [(site.id, site.capacity, site.immune) for site in supply.facilities]
    assert sites == [("007", (10,), True), ("NO", (10,), True)]
    assert (supply.customers[0].id, supply.customers[0].unit_costs) == ("1.10", (1, math.inf))
    assert supply.lost_sale_cost == 1000


@pytest.mark.parametrize(
    "text",
    [f"---\n{TEXT}...\n", TEXT.replace("\n", "\r\n"), TEXT.replace("cost: ", "cost:\xa0")],
    ids=["markers", "crlf", "no-break space"],
)
def test_forms_that_change_nothing(tmp_path, text):
    assert problem(write(tmp_path / "a.YML", text)) == problem(write(tmp_path / "b.yaml", TEXT))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("[3]", "[-3]", "line 8: customer 1.10: supply.customers[0].demand[0]"),
        (" 1e3", "", "line 2: supply.lost_sale_cost: has no value"),
        ("1e3", "1,000", 'not "1,000"'),
        ("  lost_sale", "\tlost_sale", "line 2: not valid YAML: indent with spaces"),
        ("*first", "*other", "line 5: *other has no &other"),
        (".inf]\n", ".inf]\ndesign:\n", "design: is empty; write {}"),
        (".inf]\n", ".inf]\n---\nname: b\n", "a second document"),
        ("1e3", "1e3\n  lost_sale_cost: 4", "is given twice"),
        ("1e3", "\x07", "line 2: remove the control character"),
        ("1e3", "[" * 150, "nested too deeply"),
        ("1e3", "!!python/object/apply:os.getcwd []", "not a list"),
    ],
    ids=lambda text: text[:20],
)
def test_faults(tmp_path, old, new, expected):
    assert expected in fault(write(tmp_path / "p.yaml", TEXT.replace(old, new)))
