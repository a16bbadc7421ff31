"""A real `stockade serve`, and a tab that is held to what every screen must do."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from scripts.cluster.cluster import serve
from stockade.cli.main import main
from tests.cases.browser import chromium

# Chromium itself logs each refusal and each lost connection, which the page then explains.
EXPLAINED = re.compile(r"Failed to load resource: (.* status of 4(00|01|04|09|13) |net::ERR_)")
PATIENCE = 60_000


@pytest.fixture(scope="module")
def shared_tab():
    """A new tab for each test would take as long as the tests do."""
    expect.set_options(timeout=PATIENCE)
    with chromium() as browser:
        tab = browser.new_page(reduced_motion="reduce")
        tab.set_default_timeout(PATIENCE)
        yield tab


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    service = serve(tmp_path_factory.mktemp("serve"), "--workers=1")
    yield service
    service.kill()


@pytest.fixture
def server(shared_server):
    """A test may start it again with more flags."""
    command = list(shared_server.command)
    if not shared_server.alive:
        shared_server.start()
    shared_server.wait_ready()
    yield shared_server
    if shared_server.command != command:
        shared_server.kill()
        shared_server.command = command


@pytest.fixture
def tab(shared_tab, server):
    """At the first screen. It must ask no other server for anything, and log no error."""
    url, complaints = f"http://{server.http}/", []

    def requested(request):
        if not request.url.startswith((url, "data:", f"blob:{url}")):
            complaints.append(request.url)

    def logged(message):
        if not EXPLAINED.match(message.text):
            complaints.append(message.text)

    listeners = {
        "request": requested,
        "console": logged,
        "pageerror": lambda error: complaints.append(error.stack),
    }
    for event, listener in listeners.items():
        shared_tab.on(event, listener)
    shared_tab.set_viewport_size({"width": 1000, "height": 600})
    shared_tab.goto(url)
    yield shared_tab
    shared_tab.evaluate("sessionStorage.clear()")
    shared_tab.goto("about:blank")
    for event, listener in listeners.items():
        shared_tab.remove_listener(event, listener)
    assert complaints == []


@pytest.fixture
def workbook(tmp_path):
    """Writes the starter, with some cells changed and some sheets renamed."""

    def write(cells=(), sheets=(), name="depots.xlsx"):
        assert main(["init", str(tmp_path / name), "--force"]) == 0
        book = openpyxl.load_workbook(tmp_path / name)
        for place, value in dict(cells).items():
            sheet, cell = place.split("!")
            book[sheet][cell] = value
        for old, new in dict(sheets).items():
            book[old].title = new
        book.save(tmp_path / name)
        return tmp_path / name

    return write
