"""Run a coordinator and two workers until Ctrl-C, and a broker if none answers."""

import argparse
import contextlib
import hashlib
import os
import signal
import sys
import time
from pathlib import Path

from scripts.cluster.cluster import Cluster
from scripts.cluster.process import MissingToolError, is_listening
from scripts.cluster.servers import Broker


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.cluster", description=__doc__)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--folder", type=Path, default=Path(".stockade"), help="jobs and logs")
    parser.add_argument("--broker", default=os.environ.get("STOCKADE_BROKER"), help="an AMQP URL")
    args = parser.parse_args()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with contextlib.ExitStack() as stack:
            _run(args.folder, args.broker or _find_broker(stack), args.workers)
    except KeyboardInterrupt:
        print("Stopped.")
    except (MissingToolError, RuntimeError, TimeoutError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


def _find_broker(stack: contextlib.ExitStack) -> str:
    if is_listening(5672):
        return "amqp://127.0.0.1:5672"
    print("No broker answers on 127.0.0.1:5672. Starting a private one.", flush=True)
    return stack.enter_context(Broker()).url


def _run(folder: Path, broker: str, workers: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # Two checkouts on one broker must not take each other's batches.
    namespace = f"local-{hashlib.sha256(bytes(folder.resolve())).hexdigest()[:8]}"
    with Cluster(folder, broker, namespace=namespace) as cluster:
        coordinator = cluster.add_coordinator(ports=(50051, 9464))
        services = [coordinator, *(cluster.add_worker() for _ in range(workers))]
        try:
            for service in services:
                service.wait_ready()
            command = os.path.relpath(Path(sys.executable).with_name("stockade"))
            print(
                f"A coordinator and {workers} workers are running. In another terminal, try:\n\n"
                f"    {command} solve example:us-cities --server {cluster.server}\n\n"
                f"Metrics: http://{coordinator.monitor}/metrics\n"
                f"Jobs and logs: {folder}/\n"
                "Ctrl-C stops everything.",
                flush=True,
            )
            while coordinator.alive:
                time.sleep(0.2)
            raise RuntimeError(f"the coordinator has ended; see {coordinator.log}")
        finally:
            for service in services:
                service.stop()


if __name__ == "__main__":
    sys.exit(main())
