"""A real Prometheus scrapes the cluster with the shipped files."""

import json
import math
import re
import shutil
from pathlib import Path
from urllib.parse import urlencode

import pytest
import yaml

from scripts.cluster.cluster import HTTP
from scripts.cluster.process import Process, free_port, wait_for
from tests.service.support import SERVICE, SMALL

pytestmark = SERVICE

ROOT = Path(__file__).parents[2]
ALERTS = ROOT / "deploy/prometheus/alerts.yml"
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/stockade.json").read_text())
QUERIES = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]


@pytest.fixture
def prometheus(steady, tmp_path):
    if not shutil.which("prometheus"):
        pytest.skip("Prometheus is missing: apt-get install prometheus")
    config = yaml.safe_load((ROOT / "deploy/prometheus/prometheus.yml").read_text())
    # Compose's names resolve only inside Compose, so they become this cluster's addresses.
    services = {"coordinator": steady.coordinators, "worker": steady.workers}
    for job in config["scrape_configs"]:
        (name,) = job.pop("dns_sd_configs")[0]["names"]
        job["static_configs"] = [{"targets": [service.monitor for service in services[name]]}]
    (tmp_path / "prometheus.yml").write_text(yaml.safe_dump(config))
    shutil.copy(ALERTS, tmp_path)
    address = f"127.0.0.1:{free_port()}"
    flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    command = ["prometheus", *flags, f"--web.listen-address={address}"]
    server = Process(command, tmp_path / "prometheus.log", cwd=tmp_path)

    def ask(path, **query):
        try:
            with HTTP.open(f"http://{address}/api/v1/{path}?{urlencode(query)}") as response:
                return json.load(response)["data"]
        except OSError:
            return None

    try:
        server.wait_until(lambda: ask("query", query="up"), "Prometheus answers")
        yield ask
    finally:
        server.kill()


def test_every_dashboard_query_returns_data(prometheus, client):
    def values(query):
        found = prometheus("query", query=query.replace("$__rate_interval", "1m"))["result"]
        return [value for series in found if math.isfinite(value := float(series["value"][1]))]

    def all_have_data():
        client.solve(SMALL)
        return all(map(values, QUERIES)) and values("up") == [1, 1, 1]

    wait_for(all_have_data, "data for every query")
    assert values("max(stockade_workers)") == [2]
    assert values("sum(rate(stockade_lp_solves_total[1m]))")[0] > 0
    (group,) = prometheus("rules")["groups"]
    assert len(group["rules"]) == ALERTS.read_text().count("- alert:")


def test_every_queried_metric_is_exported_and_every_exported_one_documented(steady, client):
    client.solve(SMALL)
    page = steady.coordinators[0].get("/metrics")[1] + steady.workers[0].get("/metrics")[1]
    name = r"\b(?:stockade|process)_[a-z_]+"
    queried = set(re.findall(name, ALERTS.read_text() + " ".join(QUERIES)))
    # Its series are by sink, and this coordinator has none.
    by_sink = set(re.findall("# TYPE (stockade_events_waiting) gauge", page))
    assert queried <= set(re.findall(f"^{name}", page, re.M)) | by_sink
    documented = set(re.findall(name, (ROOT / "docs/operations.md").read_text()))
    assert set(re.findall(r"# TYPE (stockade_\w+)", page)) <= documented


def test_logs_are_json_lines_that_name_the_job(steady, client):
    job = client.submit(SMALL)
    client.wait(job.id)
    coordinator = steady.coordinators[0]

    def story():
        lines = map(json.loads, coordinator.log.read_text().split("\n")[:-1])
        return {line["event"] for line in lines if line.get("job") == job.id}

    wait_for(lambda: story() == {"job submitted", "job started", "job finished"}, "three lines")
