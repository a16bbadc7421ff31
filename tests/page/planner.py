"""What a planner does on the page, in the page's own words."""

from playwright.sync_api import expect

PHONE = {"width": 320, "height": 640}


def heading(tab):
    return tab.get_by_role("heading", level=1)


def press(tab, name):
    control = tab.get_by_role("button", name=name, exact=True)
    control.or_(tab.get_by_role("link", name=name, exact=True)).first.click()


def drop(tab, *paths):
    """As from the desktop: the browser is handed the files' paths."""
    expect(heading(tab)).to_be_visible()
    session = tab.context.new_cdp_session(tab)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 200, "y": 200, "data": data})
    session.detach()


def downloaded(tab, name):
    with tab.expect_download() as started:
        tab.get_by_role("button", name=name).click()
    return started.value


def expect_screen(tab, title):
    """A screen starts at its heading, and never scrolls sideways."""
    expect(heading(tab)).to_contain_text(title)
    expect(heading(tab)).to_be_focused()
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
    words = set(tab.locator("main").inner_text().split())
    assert not words & {"undefined", "null", "NaN", "false", "[object"}


def tab_to(tab, control):
    for _ in range(60):
        tab.keyboard.press("Tab")
        if control.evaluate("node => node === document.activeElement"):
            return
    raise AssertionError(f"the Tab key does not reach {control}")
