"""Compose and a Kubernetes API server judge deploy/. `make check-deploy` installs and runs them."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import trustme
import yaml

from scripts.cluster.process import Process, free_port
from tests.deploy.test_files import DEPLOY, check

TOKEN = "only-for-this-test"


def test_compose_resolves_its_file_and_mounts_folders(tmp_path):
    folder = shutil.copytree(DEPLOY, tmp_path / "deploy", ignore=shutil.ignore_patterns("secrets"))
    check(folder / "make-secrets.sh")
    config = json.loads(check("docker-compose", "config", "--format=json", folder=folder))
    volumes = [one for service in config["services"].values() for one in service["volumes"]]
    sources = [Path(one["source"]) for one in volumes if one["type"] == "bind"]
    assert folder / "secrets/callers" in sources
    assert all(source.is_dir() for source in sources)


@pytest.fixture(scope="module")
def kubectl(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kubernetes")
    store, peers, port = (free_port() for _ in range(3))
    (folder / "tokens").write_text(f"{TOKEN},admin,1,system:masters\n")
    trustme.CA(key_type=trustme.KeyType.RSA).private_key_pem.write_to_path(folder / "key")
    etcd = [f"--{kind}-client-urls=http://127.0.0.1:{store}" for kind in ("listen", "advertise")]
    flags = f"""
        --etcd-servers=http://127.0.0.1:{store} --bind-address=127.0.0.1 --secure-port={port}
        --advertise-address=127.0.0.1 --endpoint-reconciler-type=none --cert-dir=certs
        --token-auth-file=tokens --service-account-issuer=test --service-account-key-file=key
        --service-account-signing-key-file=key --service-cluster-ip-range=10.0.0.0/24
    """
    client = [
        *("kubectl", "--kubeconfig=/dev/null", f"--server=https://127.0.0.1:{port}"),
        *(f"--token={TOKEN}", f"--cache-dir={folder}"),
        f"--certificate-authority={folder}/certs/apiserver.crt",
    ]

    def run(*words, given=None):
        return subprocess.run([*client, *words], input=given, capture_output=True, text=True)

    servers = [
        Process(command, folder / f"{command[0]}.log", cwd=folder)
        for command in (
            ["etcd", *etcd, f"--listen-peer-urls=http://127.0.0.1:{peers}"],
            ["kube-apiserver", *flags.split()],
        )
    ]
    try:
        # The strictest of the pod security standards.
        label = "label", "namespace", "default", "pod-security.kubernetes.io/warn=restricted"
        servers[1].wait_until(lambda: run(*label).returncode == 0, "the API server answers")
        yield run
    finally:
        for server in servers:
            server.kill()


def dry_run(kubectl, objects):
    flags = "--dry-run=server", "--validate=strict", "--warnings-as-errors", "--filename=-"
    return kubectl("apply", *flags, given=yaml.safe_dump_all(objects))


def test_the_api_server_admits_the_manifests_and_would_refuse_a_fault(kubectl):
    text = check("kubectl", "kustomize", "kubernetes")
    # A bare API server does not know KEDA's kinds.
    objects = [one for one in yaml.safe_load_all(text) if "keda" not in one["apiVersion"]]
    done = dry_run(kubectl, objects)
    assert done.returncode == 0, done.stderr
    assert len(re.findall(r"created \(server dry run\)", done.stdout)) == 4
    loose = yaml.safe_load_all(yaml.safe_dump_all(objects).replace("runAsNonRoot: true", ""))
    assert "runAsNonRoot" in dry_run(kubectl, loose).stderr
