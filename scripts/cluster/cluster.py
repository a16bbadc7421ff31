"""Coordinators and workers, each a real `stockade` process."""

import json
import os
import sys
import urllib.error
import urllib.request
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from prometheus_client.parser import text_string_to_metric_families

from scripts.cluster.process import Process, free_port, wait_for
from stockade.api.client import Client

STOCKADE = (sys.executable, "-m", "stockade")
# A proxy in the environment cannot reach loopback.
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Service(Process):
    def __init__(
        self,
        command: Sequence[str | Path],
        log: Path,
        settings: dict[str, str],
        ports: tuple[int | None, int | None] = (None, None),
    ) -> None:
        self.address, self.monitor = (f"127.0.0.1:{free_port(port)}" for port in ports)
        environment = {key: text for key, text in os.environ.items() if "STOCKADE_" not in key}
        addresses = {"STOCKADE_LISTEN": self.address, "STOCKADE_METRICS": self.monitor}
        super().__init__(command, log, env=environment | addresses | settings)

    @property
    def http(self) -> str:
        """Where its latest start serves HTTP, once it is ready."""
        return str(wait_for(lambda: self.events("listening"), "it to listen")[-1]["http"])

    def get(self, path: str) -> tuple[int, str]:
        """The HTTP status and text, or 0 while nothing answers."""
        try:
            with HTTP.open(f"http://{self.monitor}{path}", timeout=10) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()
        except OSError:
            return 0, ""

    def wait_ready(self) -> None:
        self.wait_until(lambda: self.get("/readyz") == (200, "ok\n"), "it is ready")

    def metric(self, name: str, **labels: str) -> float:
        return sum(
            sample.value
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        )

    def events(self, name: str) -> list[dict[str, Any]]:
        lines = self.log.read_text().split("\n")[:-1]
        records = [json.loads(line) for line in lines if line.startswith("{")]
        return [record for record in records if record["event"] == name]


def serve(folder: Path, *flags: str | Path, store: str = "", **settings: str) -> Service:
    """`stockade serve` on free ports. `settings` are variables of its environment."""
    store = store or f"sqlite:///{folder / 'jobs.db'}"
    own = {"STOCKADE_STORE": store, "STOCKADE_HTTP": f"127.0.0.1:{free_port()}"}
    return Service([*STOCKADE, "serve", *flags], folder / "serve.log", own | settings)


class Cluster:
    def __init__(self, folder: Path, broker: str, store: str = "", namespace: str = "") -> None:
        self.folder, self.broker = folder, broker
        self.store = store or f"sqlite:///{folder / 'jobs.db'}"
        self.namespace = namespace or f"stockade-{uuid.uuid4().hex[:8]}"
        self.coordinators: list[Service] = []
        self.workers: list[Service] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for service in (*self.coordinators, *self.workers):
            service.kill()

    @property
    def server(self) -> str:
        return ",".join(coordinator.address for coordinator in self.coordinators)

    def add_coordinator(
        self,
        *flags: str | Path,
        ports: tuple[int | None, int | None] = (None, None),
        command: Sequence[str] = STOCKADE,
    ) -> Service:
        log = self.folder / f"coordinator-{len(self.coordinators) + 1}.log"
        settings = self._settings(STOCKADE_STORE=self.store)
        self.coordinators.append(Service([*command, "coordinator", *flags], log, settings, ports))
        return self.coordinators[-1]

    def add_worker(self, *flags: str | Path, command: Sequence[str] = STOCKADE) -> Service:
        log = self.folder / f"worker-{len(self.workers) + 1}.log"
        settings = self._settings(STOCKADE_COORDINATOR=self.server)
        self.workers.append(Service([*command, "worker", *flags], log, settings))
        return self.workers[-1]

    def wait_ready(self) -> None:
        """Until every live process is ready, and the coordinators know just the live workers."""
        coordinators = [service for service in self.coordinators if service.alive]
        workers = [service for service in self.workers if service.alive]
        for service in (*coordinators, *workers):
            service.wait_ready()
        wait_for(
            lambda: all(one.metric("stockade_workers") == len(workers) for one in coordinators),
            "the workers to be counted",
        )

    def client(self, **settings: Any) -> Client:
        return Client(self.server, **settings)

    def _settings(self, **more: str) -> dict[str, str]:
        # In the environment, where other users of the machine cannot read a password.
        return {"STOCKADE_BROKER": self.broker, "STOCKADE_NAMESPACE": self.namespace, **more}
