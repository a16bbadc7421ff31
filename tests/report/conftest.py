import pytest

from stockade import write_report
from tests.cases.browser import chromium

PHONE, DESKTOP = 360, 1280


@pytest.fixture(scope="module")
def tab():
    with chromium() as browser:
        yield browser.new_page(offline=True)


@pytest.fixture
def show(tab, tmp_path):
    """Opens a result's page, and holds it to what every page must do."""
    complaints, requests = [], []
    listeners = {
        "console": lambda message: complaints.append(message.text),
        "pageerror": complaints.append,
        "request": lambda request: requests.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(result):
        path = tmp_path / "page.html"
        write_report(result, path)
        tab.goto(path.as_uri())
        for width in (PHONE, DESKTOP):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert tab.evaluate("document.scripts.length") == 0
        assert {url for url in requests if not url.startswith("data:")} == {path.as_uri()}
        assert complaints == []
        assert not {"None", "nan", "inf"} & set(tab.inner_text("body").split())
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
