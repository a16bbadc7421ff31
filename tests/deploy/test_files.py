"""What can be checked of deploy/ without a container engine."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from stockade.cli import serving
from stockade.cli.main import build_parser
from stockade.service.queue.topology import Topology

DEPLOY = Path(__file__).parents[2] / "deploy"
TOOLS = Path(sys.executable).parent


def check(*command, folder=DEPLOY):
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout + run.stderr


def documents(name):
    return list(yaml.safe_load_all((DEPLOY / name).read_text()))


def test_the_dockerfile_is_sound_and_not_root():
    check(TOOLS / "hadolint", "Dockerfile")
    assert re.findall(r"^USER (\d+)", (DEPLOY / "Dockerfile").read_text(), re.M) == ["10001"]


def test_the_compose_file_fits_its_schema():
    check(TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", "compose.yaml")


def test_the_kubernetes_manifests_fit_their_schemas():
    files = [f"kubernetes/{name}.yaml" for name in ("coordinator", "worker", "secrets.example")]
    assert check(TOOLS / "kubernetes-validate", "--strict", *files).count("passed") == 6


def test_prometheus_accepts_its_files_and_the_alerts_fire():
    if not shutil.which("promtool"):
        pytest.skip("promtool is missing: apt-get install prometheus")
    check("promtool", "check", "config", "prometheus/prometheus.yml")
    check("promtool", "test", "rules", Path(__file__).with_name("alerts.yml"))


def assert_starts(role, environment, secrets, monkeypatch):
    """Every variable is a flag, and the role accepts its endpoints."""
    for name, value in environment.items():
        if "/secrets/" in value:
            value = str(next(secrets.rglob(Path(value).name), value))
        monkeypatch.setenv(name, value)
    args = build_parser(role).parse_args([role])
    for name in environment:
        assert getattr(args, name.removeprefix("STOCKADE_").lower())
    endpoints = serving.read_endpoints(args, getattr(args, "tokens_file", None))
    getattr(endpoints, f"check_{role}")()
    assert endpoints.metrics.port == 9464


@pytest.fixture
def secrets(tmp_path):
    check(shutil.copy(DEPLOY / "make-secrets.sh", tmp_path), folder=tmp_path)
    return tmp_path / "secrets"


@pytest.mark.parametrize("role", ["coordinator", "worker"])
def test_compose_gives_each_service_settings_that_it_accepts(role, secrets, monkeypatch):
    service = documents("compose.yaml")[0]["services"][role]
    assert service["command"] == [role]
    assert_starts(role, service["environment"], secrets, monkeypatch)
    mounts = dict(volume.split(":")[1::-1] for volume in service["volumes"])
    used = [Path(path) for path in service["environment"].values() if "/secrets/" in path]
    assert {str(path.parent) for path in used} == set(mounts)
    for path in used:
        folder = secrets.parent / mounts[str(path.parent)]
        assert list(folder.iterdir()) == [folder / path.name]
        assert folder.stat().st_mode & (folder / path.name).stat().st_mode & 0o004
    jobs = {
        job["job_name"]: job for job in documents("prometheus/prometheus.yml")[0]["scrape_configs"]
    }
    (discovery,) = jobs[f"stockade-{role}"]["dns_sd_configs"]
    assert (discovery["names"], discovery["port"]) == ([role], 9464)


def test_the_secrets_script_gives_compose_all_it_asks_for_and_keeps_it_private(secrets):
    settings = secrets.with_name(".env")
    given = re.findall(r"^(\w+)=[0-9a-f]{64}$", before := settings.read_text(), re.M)
    assert set(given) == set(re.findall(r"\$\{(\w+)", (DEPLOY / "compose.yaml").read_text()))
    assert not (settings.stat().st_mode | secrets.stat().st_mode) & 0o077
    check(secrets.with_name("make-secrets.sh"))
    assert settings.read_text() == before


def test_the_secrets_script_keeps_the_tokens_of_the_first_release(secrets):
    (secrets / "callers/tokens").unlink()
    (secrets / "tokens").write_text("ann earlier")
    check(secrets.with_name("make-secrets.sh"))
    assert (secrets / "callers/tokens").read_text() == "ann earlier"


@pytest.mark.parametrize("role", ["coordinator", "worker"])
def test_kubernetes_gives_each_service_settings_that_it_accepts(role, secrets, monkeypatch):
    pod = documents(f"kubernetes/{role}.yaml")[0]["spec"]["template"]["spec"]
    stored = {
        secret["metadata"]["name"]: secret["stringData"]
        for secret in documents("kubernetes/secrets.example.yaml")
    }
    environment = {}
    for variable in pod["containers"][0]["env"]:
        source = variable.get("valueFrom", {}).get("secretKeyRef")
        value = stored[source["name"]][source["key"]] if source else variable["value"]
        environment[variable["name"]] = value
    assert_starts(role, environment, secrets, monkeypatch)
    mounted = {
        f"/secrets/{item['path']}"
        for source in pod["volumes"][0]["projected"]["sources"]
        for item in source["secret"]["items"]
        if item["key"] in stored[source["secret"]["name"]]
    }
    assert mounted == {path for path in environment.values() if path.startswith("/secrets/")}


def test_every_deployment_exposes_the_ports_that_its_coordinator_opens_to_callers():
    names = "STOCKADE_LISTEN", "STOCKADE_HTTP"
    compose = documents("compose.yaml")[0]["services"]["coordinator"]
    ports = [int(compose["environment"][name].removeprefix("0.0.0.0:")) for name in names]
    assert compose["ports"] == [f"127.0.0.1:{port}:{port}" for port in ports]
    exposed = re.search(r"^EXPOSE (.*)", (DEPLOY / "Dockerfile").read_text(), re.M)[1]
    assert set(ports) <= set(map(int, exposed.split()))

    deployment, service, _ = documents("kubernetes/coordinator.yaml")
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    environment = {each["name"]: each.get("value") for each in container["env"]}
    assert [environment[name] for name in names] == [f"0.0.0.0:{port}" for port in ports]
    numbers = {each["name"]: each["containerPort"] for each in container["ports"]}
    assert [numbers[each["targetPort"]] for each in service["spec"]["ports"]] == ports

    # Workbooks are written through it, and the root is read-only.
    assert compose["tmpfs"][0].startswith("/tmp:")
    assert "/tmp" in [each["mountPath"] for each in container["volumeMounts"]]


def test_keda_scales_the_workers_on_their_queue():
    authentication, scaler = documents("kubernetes/scaling.yaml")
    (trigger,) = scaler["spec"]["triggers"]
    namespace = build_parser("worker").parse_args(["worker"]).namespace
    assert trigger["metadata"]["queueName"] == Topology(namespace).batches
    assert trigger["authenticationRef"]["name"] == authentication["metadata"]["name"]
    worker = documents("kubernetes/worker.yaml")[0]
    assert scaler["spec"]["scaleTargetRef"]["name"] == worker["metadata"]["name"]
