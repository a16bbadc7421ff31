"""Files and options in a form."""

import io
import json
import zipfile

import pytest
from openpyxl import load_workbook

from stockade.examples import EXAMPLES, load_example
from stockade.files.encoding import to_document
from stockade.files.tables.layout import SHEETS
from tests.files.support import SUPPLY, workbook
from tests.web.support import (
    WEB,
    accepted,
    finished,
    form,
    refused,
    saved,
    submitted,
    tables,
    zipped,
)

pytestmark = WEB
TINY = ("tiny.zip", zipped(tables()))
ROADS = "<NUMBER OF LINKS> 2\n<END OF METADATA>\n1 2 10 1 1 ;\n2 3 20 1 2 ;\n"
TRIPS = "<END OF METADATA>\nOrigin 1\n3 : 5;\n"


@pytest.fixture
def check(ann):
    return lambda *files, **fields: ann.post("/v1/validate?problem=true", **form(*files, **fields))


def test_a_sound_workbook_says_how_it_was_read(check):
    book = workbook()
    book["facilities"].title = "Plants, north"
    book["settings"].delete_rows(2)
    book.create_sheet("Ideas").append(["more", "depots"])
    reading = accepted(
        check(("Q3 (draft), v2.xlsx", saved(book)), sheet="Plants, north=facilities")
    )
    plants, *_, ideas = reading["sheets"]
    assert (plants["file"], plants["sheet"]) == ("Q3 (draft), v2.xlsx", "Plants, north")
    assert plants["columns"] == [{"title": t, "use": t} for t in ("id", "capacity")]
    assert (plants["kind"], ideas["kind"], ideas["summary"]) == ("facilities", "", "ignored")
    assert "fixed_cost" in plants["fields"]
    assert {"label": "Demand", "text": "1,237.5"} in reading["totals"]
    assert reading["notices"][0]["sheet"] == "Ideas"
    assert reading["warnings"][0]["field"] == "problem.supply.lost_sale_cost"
    assert (reading["name"], reading["budget"], reading["attacks"]) == ("Q3 (draft), v2", 1, 1)
    assert reading["choices"]["assets"] == ["A", "B"]
    assert reading["choices"]["levels"] == [{"id": "harden", "cost": 1, "applies_to": []}]


def test_a_faulty_workbook_names_each_cell_and_its_fix(ann):
    book = workbook()
    book["customers"]["B3"], book["facilities"]["B2"] = -4, "big; very"
    for path in ("/v1/validate", "/v1/jobs"):
        details = refused(ann.post(path, **form(("plan.xlsx", saved(book)))), 400)
        first, second = details["violations"]
        assert (first["sheet"], first["cell"], first["title"]) == ("facilities", "B2", "capacity")
        assert '"big; very"' in first["fault"]
        assert (second["file"], second["row"], second["column"]) == ("plan.xlsx", 3, "B")
        assert (second["entity"], second["fix"]) == ("customer y", "give a number of at least 0")
        assert {each["kind"] for each in details["reading"]["sheets"]} == set(SUPPLY)


def test_a_suggested_mapping_can_be_sent_back(check):
    upload = ("t.zip", zipped(tables(levles="a,b\n1,2\n")))
    details = refused(check(upload), 400)
    (suggestion,) = details["violations"][0]["suggestions"]
    assert details["violations"][0]["file"] == "t.zip/levles.csv"
    assert "levles" in [each["sheet"] for each in details["reading"]["sheets"]]
    accepted(check(upload, **{suggestion["option"]: suggestion["value"]}))


def test_every_form_of_upload_gives_the_same_problem(check):
    def problem(*files):
        return accepted(check(*files, name="same"))["problem"]

    expected = problem(("a.xlsx", saved(workbook())))
    assert problem(TINY) == expected
    assert problem(*tables().items()) == expected
    assert problem(("a.json", json.dumps(expected))) == expected


def test_reading_options_apply(check):
    german = tables(customers="id;Menge\nx;1,200\ny;3\nz;7\n")
    reading = accepted(check(*german.items(), column="Menge=demand", decimal="comma", goal=""))
    assert reading["problem"]["supply"]["customers"][0]["demand"] == [1.2]
    arcs = ("arcs.csv", "tail,head,capacity\ns,m,5\nm,t,4\n")
    reading = accepted(check(arcs, source="s", sink="t", goal="flow", two_way="true"))
    assert (reading["size"], reading["maximize"]) == ("3 nodes, 4 arcs", True)


def test_a_road_networks_trips_come_beside_it_or_as_an_option(check):
    roads, trips = ("city_net.tntp", ROADS), ("city_trips.tntp", TRIPS)
    for answer in (
        check(roads, trips, lost_sale_cost=9),
        check(roads, trips=trips, lost_sale_cost=9),
        check(("city.zip", zipped(dict([roads]))), trips=trips, lost_sale_cost=9),
    ):
        assert accepted(answer)["problem"]["network"]["commodities"][0]["demand"] == 5


def test_nothing_in_an_upload_leads_to_a_file_of_the_server(check, tmp_path):
    (tmp_path / "city_trips.tntp").write_text(TRIPS)
    (tmp_path / "settings.csv").write_text(SUPPLY["settings"])
    roads = (str(tmp_path / "city_net.tntp"), ROADS)
    for answer in (check(roads, lost_sale_cost=9), check(("z.zip", zipped(dict([roads]))))):
        assert "does not say what flows" in refused(answer, 400)["detail"]
    answer = check(roads, trips=tmp_path / "city_trips.tntp", lost_sale_cost=9)
    assert refused(answer, 400)["violations"][0]["option"] == "trips"
    assert refused(check(file=tmp_path), 400)["violations"][0]["option"] == "file"
    rest = {f"../..{tmp_path}/{name}": text for name, text in tables(settings=None).items()}
    assert accepted(check(("z.zip", zipped(rest))))["threat"] == "none"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"budget": 2, "method": "exact"}, {"options": {"budget": 2, "method": "METHOD_EXACT"}}),
        ({"question": "rank", "count": 2}, {"rank": {"plan": {}, "count": 2}}),
        (
            {"question": "sweep", "budgets": "0:2", "attack_sizes": ["1", "2"]},
            {"sweep": {"budgets": [0, 1, 2], "attacks": [1, 2]}},
        ),
        (
            {"question": "evaluate", "fail": "A", "plan": '{"protect": [{"id": "B"}]}'},
            {"evaluate": {"plan": {"protect": [{"id": "B"}]}, "failed": ["A"]}},
        ),
    ],
)
def test_fields_become_the_question(ann, fields, expected):
    job = submitted(ann, **form(TINY, **fields))
    request = accepted(ann.get(f"/v1/jobs/{job['id']}/request"))
    assert {name: request[name] for name in expected} == expected
    assert finished(ann, job)["state"] == "JOB_STATE_SUCCEEDED"


@pytest.mark.parametrize(
    ("fields", "options"),
    [
        ({"budget": "lots", "decimal": "dot", "column": "Qty"}, {"budget", "decimal", "column"}),
        ({"budget": [1, 2], "question": "guess"}, {"question"}),
        ({"budget": -1, "time_limit": "inf"}, {"budget", "time_limit"}),
        ({"budgets": "1,2", "example": "max-flow"}, {"budgets", "example"}),
        ({"question": "compare"}, {"plan"}),
        ({"question": "stress", "plan": "{"}, {"plan"}),
        ({"question": "stress", "plan": '{"protect": [{"id": "Z"}]}'}, {"plan"}),
        ({"question": "sweep", "attack_sizes": "-1"}, {"attack_sizes"}),
        ({"label": "no spaces=1"}, {"label"}),
        ({"budgt": 1}, {None}),
    ],
)
def test_a_bad_field_is_named(check, fields, options):
    violations = refused(check(TINY, **fields), 400)["violations"]
    assert {each.get("option") for each in violations} == options


@pytest.mark.parametrize("encoding", ["latin-99", "hex", "\0"])
def test_an_encoding_that_is_none_is_named(check, encoding):
    answer = check(("arcs.csv", b"tail,head\n\xe9,b\n"), encoding=encoding)
    assert refused(answer, 400)["violations"][0]["option"] == "encoding"


def test_a_form_that_is_cut_short_is_not_read(ann):
    request = ann.build_request("POST", "/v1/validate", **form(TINY, budget=100))
    whole, headers = request.read(), {"Content-Type": request.headers["content-type"]}
    for body in (whole[: whole.rindex(b"100") + 1], b"junk"):
        details = refused(ann.post("/v1/validate", content=body, headers=headers), 400)
        assert "not a whole multipart form" in details["detail"]


def test_what_is_too_large_says_which_limit_it_is_over(ann, check):
    large = b" " * (2**20 + 1)
    json_type = {"Content-Type": "application/json"}
    for body in (large, iter([large[:1000], large[1000:]])):
        answer = ann.post("/v1/jobs", content=body, headers=json_type)
        assert "--max-message-mib" in refused(answer, 413)["detail"]
    padded = io.BytesIO(saved(workbook()))
    with zipfile.ZipFile(padded, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", large * 2)
    for data in (
        padded.getvalue(),
        zipped({"a.xlsx": padded.getvalue()}),
        zipped({"a": large * 2}),
    ):
        assert "--max-unzipped-mib" in refused(check(("a", data)), 413)["detail"]
    many = tables(settings=SUPPLY["settings"] + "supply.periods,6000\n")
    assert "--max-cells" in refused(check(*many.items()), 413)["detail"]


def test_examples_and_templates_can_be_fetched_and_sent_back(ann, check):
    listed = accepted(ann.get("/v1/examples"))
    assert [each["name"] for each in listed["examples"]] == list(EXAMPLES)
    expected = to_document(load_example("secured-capacity"))
    assert accepted(ann.get("/v1/examples/secured-capacity")) == expected
    reading = accepted(check(("a.xlsx", ann.get("/v1/examples/secured-capacity.xlsx").content)))
    assert reading["problem"] == expected
    assert (reading["threat"], reading["options"]) == ("scenarios", ["budget", "target"])
    assert "rank" not in reading["questions"]
    assert reading["choices"]["securable"]
    assert accepted(check(example="secured-capacity"))["totals"] == reading["totals"]
    for template in listed["templates"]:
        data = ann.get(f"/v1/templates/{template['name']}.xlsx").content
        assert "notes" in load_workbook(io.BytesIO(data))
        assert accepted(check(("a.xlsx", data)))["system"] == template["name"]
    assert [each["kind"] for each in accepted(ann.get("/v1/sheets"))["sheets"]] == list(SHEETS)
