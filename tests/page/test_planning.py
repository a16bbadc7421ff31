import re
import shutil

import openpyxl
import pytest
from playwright.sync_api import expect

import stockade
from tests.page.planner import PHONE, downloaded, drop, expect_screen, heading, press, tab_to

pytestmark = pytest.mark.xdist_group("page")

BEST = "Protect Rotterdam, Hamburg, Lyon and Milan at level fence."
TOKEN = "a-planners-own-token"
HOSTILE = "<img src=x onerror=console.log(1)></main>&amp;" + "W" * 60


def test_from_a_faulty_workbook_through_its_mending_to_the_report(tab, workbook):
    expect_screen(tab, "What should you protect?")
    assert "facilities" in sheets_of(downloaded(tab, "Sites and customers"))

    drop(tab, workbook({"facilities!B3": "lots", "customers!C4": -5}))
    expect_screen(tab, "There are 2 things to fix.")
    faults = tab.locator(".errors > li")
    expect(faults.filter(has_text="Sheet facilities, cell B3")).to_contain_text('"lots"')
    expect(faults.filter(has_text="Sheet customers, cell C4")).to_contain_text("at least 0")

    drop(tab, workbook({"facilities!E1": "Floor area", "facilities!E2": 700}))
    expect_screen(tab, "Depots in Europe is ready to solve.")
    expect(tab.locator(".warnings")).to_contain_text("Sheet facilities, cell E1")
    expect(tab.locator(".figures")).to_contain_text("Demand over 3 periods7,710")
    press(tab, "Choose the question")
    expect_screen(tab, "What do you want to know?")
    expect(tab.get_by_label("Attacks", exact=True)).to_have_value("2")
    tab.get_by_label("Budget", exact=True).fill("50")
    tab.reload()
    expect(tab.get_by_label("Budget", exact=True)).to_have_value("50")
    press(tab, "Start")
    expect_screen(tab, "Protect Rotterdam and Hamburg at level fence.")
    report = tab.get_by_role("article", name="Report")
    expect(report).to_contain_text("The worst-case cost is 825,450")
    expect(report.get_by_label("Warnings")).to_have_text(re.compile("Floor area.* is counted\\s*$"))
    expect(report.locator(".badge")).to_have_css("background-color", "rgb(223, 243, 230)")
    assert "worst_case_flows" in sheets_of(downloaded(tab, "Download the workbook"))
    assert "825,450" in downloaded(tab, "Save the report").path().read_text()

    tab.go_back()
    expect(tab.get_by_label("Budget", exact=True)).to_have_value("50")
    tab.go_forward()
    press(tab, "Ask again")
    expect(tab.get_by_label("Budget", exact=True)).to_have_value("50")
    tab.get_by_label("Test my own plan").check()
    expect(tab.get_by_role("combobox", name="Hamburg")).to_have_value("fence")
    tab.get_by_role("combobox", name="Lyon").select_option("harden")
    expect(tab.get_by_text("This plan spends 95 on protection.")).to_be_visible()
    tab.get_by_text("Pick the failures yourself").click()
    tab.get_by_role("checkbox", name="Vienna").check()
    expect(tab.get_by_label("Attacks", exact=True)).to_have_count(0)
    press(tab, "Start")
    expect(report).to_contain_text("Vienna")
    asked = tab.request.get(tab.url.replace("#/", "v1/") + "/request").json()["evaluate"]
    assert asked["failed"] == ["Vienna"]
    assert {each["id"]: each["level"] for each in asked["plan"]["protect"]} == {
        "Rotterdam": "fence",
        "Hamburg": "fence",
        "Lyon": "harden",
    }


def test_own_titles_are_mapped_and_no_flag_is_shown(tab, workbook):
    titles = {"facilities!B1": "Volume", "customers!B1": "Erster Monat"}
    drop(tab, workbook(titles, {"levels": "Massnahmen"}))
    expect_screen(tab, "to fix.")
    assert "--" not in tab.locator("main").inner_text()
    press(tab, "Read “Volume” as capacity")
    expect_screen(tab, "There is 1 thing to fix.")
    tab.get_by_label("Read column Erster Monat of customers as").select_option("demand_1")
    tab.get_by_label("Read sheet Massnahmen as").select_option("levels")
    press(tab, "Read it again")
    expect_screen(tab, "ready to solve")
    totals = tab.locator(".figures")
    for total in ("Demand over 3 periods7,710", "Capacity over 3 periods9,600", "25 to 70"):
        expect(totals).to_contain_text(total)

    tab.get_by_text("More ways to read it").click()
    tab.get_by_label("Multiply a column").select_option(label="facilities: Volume")
    tab.get_by_label("By", exact=True).fill("1,5")
    press(tab, "Read it again")
    expect(totals).to_contain_text("14,400")

    # The mended file has no such column any more, so the choice is now the fault.
    drop(tab, workbook({"customers!B1": "Erster Monat"}, {"levels": "Massnahmen"}))
    expect_screen(tab, "There is 1 thing to fix.")
    tab.locator(".errors").get_by_role("button", name="Undo").click()
    expect(totals).to_contain_text("9,600")


def test_by_keyboard_alone(tab, workbook):
    def use(role, name, key="Enter"):
        tab_to(tab, tab.get_by_role(role, name=name).first)
        tab.keyboard.press(key)

    expect_screen(tab, "What should you protect?")
    with tab.expect_file_chooser() as chooser:
        use("button", "Choose a file", "Space")
    chooser.value.set_files(workbook())
    expect_screen(tab, "ready to solve")
    use("link", "Choose the question")
    expect_screen(tab, "What do you want to know?")
    use("radio", "Find the best plan", "ArrowDown")
    use("textbox", "Budgets up to", "Control+A")
    tab.keyboard.type("much\n")
    limit = tab.get_by_label("Budgets up to")
    expect(limit).to_be_focused()
    expect(limit).to_have_accessible_description(re.compile("Enter a number"))
    tab.keyboard.press("Control+A")
    tab.keyboard.type("50\n")
    expect(tab.get_by_role("article")).to_contain_text("825,450")
    expect(heading(tab)).to_be_focused()

    address = tab.url
    use("button", "Delete")
    tab.keyboard.press("Escape")
    expect(tab.get_by_role("button", name="Delete")).to_be_focused()
    tab.keyboard.press("Enter")
    expect(tab.get_by_role("button", name="Keep it")).to_be_focused()
    tab.keyboard.press("Tab")
    tab.keyboard.press("Enter")
    expect_screen(tab, "Jobs")
    tab.goto(address)
    expect_screen(tab, "Not found")


def test_on_a_phone_long_and_hostile_names_stay_text(tab, workbook):
    def screen(title):
        expect_screen(tab, title)
        expect(tab.locator("img[src=x]")).to_have_count(0)

    tab.set_viewport_size(PHONE)
    screen("What should you protect?")
    names = {"facilities!A2": HOSTILE, "settings!B2": HOSTILE, "facilities!E1": HOSTILE}
    faulty = workbook(names | {"facilities!B2": HOSTILE, "facilities!E2": 7}, name="<i>ü#.xlsx")
    tab.locator("input[type=file]").set_input_files(faulty)
    screen("to fix")
    expect(tab.locator(".errors")).to_contain_text(HOSTILE[:40])
    tab.locator("input[type=file]").set_input_files(workbook(names))
    screen(HOSTILE)
    press(tab, "Choose the question")
    tab.get_by_label("Compare my plan with the best").check()
    tab.get_by_role("combobox", name=HOSTILE).select_option("harden")
    assert tab.evaluate("document.documentElement.scrollWidth") <= 320
    press(tab, "Start")
    screen(BEST.replace("Rotterdam", HOSTILE))

    press(tab, "Jobs")
    screen("Jobs")
    tab.get_by_label("Search by name").fill("no such name")
    expect(tab.get_by_text("No job matches.")).to_be_visible()
    tab.get_by_label("Search by name").fill("ONERROR")
    tab.reload()
    expect(tab.locator(".jobs li")).to_contain_text([f"{HOSTILE}Comparison · budget 100"])
    press(tab, f"Delete {HOSTILE}")
    expect(tab.get_by_role("dialog")).to_contain_text(HOSTILE)
    press(tab, "Delete")
    expect(tab.get_by_text("No job matches.")).to_be_visible()


def test_csv_files_come_as_a_folder_or_a_zip_and_other_files_are_explained(tab, tmp_path):
    folder = tmp_path / "tables"
    stockade.write_problem(stockade.load_example("p-median"), folder)
    (tmp_path / "photo.xlsx").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    drop(tab, folder)
    expect_screen(tab, "p-median (synthetic) is ready to solve.")
    drop(tab, tmp_path / "photo.xlsx")
    expect_screen(tab, "There is 1 thing to fix.")
    drop(tab, shutil.make_archive(folder, "zip", folder))
    expect_screen(tab, "p-median (synthetic) is ready to solve.")


def test_only_what_applies_to_the_problem_is_offered(tab):
    tab.get_by_role("link", name="Where to open sites").click()
    press(tab, "Choose the question")
    # Its threat is a list of scenarios, and it has no protection.
    expect(tab.get_by_label("Find the best plan")).to_be_checked()
    expect(tab.get_by_label("Reach a target")).to_have_count(0)
    expect(tab.get_by_label("See what is at stake")).to_have_count(0)
    expect(tab.get_by_label("Attacks", exact=True)).to_have_count(0)
    tab.get_by_label("Run a stress test").check()
    press(tab, "Start")
    expect(tab.locator(".callout")).to_contain_text("Your plan opens no site")


def test_numbers_are_read_as_planners_type_them(tab):
    read = {"2,680": 2680, "2 680": 2680, "0,5": 0.5, "0,125": 0.125, "1,234.5": 1234.5, "1e3": 1e3}
    refused = ["", "-1", "1,2,3", "1.234,5", "12 kg", "1 2", "0x10", "1e999"]
    script = "async texts => texts.map((await import('./page/words.js')).parseNumber).map(String)"
    answers = tab.evaluate(script, [*read, *refused])
    assert answers == [f"{value:g}" for value in read.values()] + ["NaN"] * len(refused)


def test_a_search_outlives_a_restart_that_brings_tokens_and_is_stopped_early(tab, server, tmp_path):
    tab.get_by_role("link", name="Depots across the US").click()
    press(tab, "Choose the question")
    plans = tab.get_by_label("Plans to list")
    plans.fill("2.5")
    press(tab, "Start")
    expect(plans).to_have_accessible_description(re.compile("whole"))
    plans.fill("1,000,000")
    press(tab, "Start")
    expect(tab.locator(".callout")).to_contain_text("10,000")
    # Listing this many plans takes far longer than the test.
    plans.fill("10,000")
    press(tab, "Start")
    standing = tab.locator(".standing")
    expect(standing).to_contain_text(re.compile(r"sure to achieve [\d,]+\. "))
    expect(tab.locator(".chart polyline")).to_have_count(2)
    tab.reload()
    expect_screen(tab, "Searching")

    server.stop()
    expect(tab.get_by_role("alert")).to_contain_text("Trying again")
    # Only an operator sees the jobs from before there were callers.
    (tmp_path / "tokens").write_text(f"planner {TOKEN}\n")
    server.command += [f"--tokens-file={tmp_path / 'tokens'}", "--operators=planner"]
    server.start()
    tab.get_by_label("Token").fill("not-the-right-token")
    press(tab, "Sign in")
    expect(tab.get_by_role("dialog")).to_contain_text("did not accept that token")
    tab.get_by_label("Token").fill(TOKEN)
    press(tab, "Sign in")
    expect(tab.locator("#connection")).to_be_empty()
    expect(tab.get_by_role("contentinfo")).to_contain_text("Signed in as planner")
    expect(standing).to_contain_text("sure to achieve")
    press(tab, "Stop and keep the best so far")
    expect_screen(tab, "Protect")
    expect(tab.get_by_role("article")).to_contain_text("stopped early")
    assert "plans" in sheets_of(downloaded(tab, "Download the workbook"))

    press(tab, "Sign out")
    expect(tab.get_by_label("Token")).to_be_focused()
    assert TOKEN not in tab.evaluate("JSON.stringify([sessionStorage, localStorage])")
    tab.keyboard.press("Escape")
    expect_screen(tab, "Sign in to go on")


def sheets_of(download):
    assert download.suggested_filename.endswith(".xlsx")
    with download.path().open("rb") as file:
        return openpyxl.load_workbook(file).sheetnames
