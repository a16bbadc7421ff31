"""A test that lacks a server or a tool skips with one loud line, and in CI it fails."""

import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _terminal_width(monkeypatch):
    """Answers wrap to the terminal, which must not be that of whoever runs the tests."""
    monkeypatch.setenv("COLUMNS", "100")


@pytest.fixture(autouse=True)
def _servers_go_first(request):
    """The groups that wait on servers are handed out first and end last, so the rest give way."""
    if "PYTEST_XDIST_WORKER" in os.environ and not request.node.get_closest_marker("xdist_group"):
        os.nice(max(0, 10 - os.nice(0)))


def _reason(report):
    return report.longrepr[2].removeprefix("Skipped: ")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip in CI: {_reason(report)}"
    return report


def pytest_terminal_summary(terminalreporter):
    if skipped := terminalreporter.stats.get("skipped"):
        reasons = "; ".join(sorted(set(map(_reason, skipped))))
        line = f"WARNING: {len(skipped)} TESTS DID NOT RUN. {reasons}"
        terminalreporter.write_line(line, red=True, bold=True)
