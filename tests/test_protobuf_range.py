"""The rest of the suite runs on the locked protobuf. This runs on both ends of the range."""

import os
import subprocess
import sys

import pytest

GRPC_EXTRAS = ("grpcio-health-checking", "grpcio-reflection", "grpcio-status")
ENDS = {
    "6.31.0": [
        "googleapis-common-protos==1.70.0",
        *(f"{name}==1.73.1" for name in ("grpcio", *GRPC_EXTRAS)),
    ],
    "7.37.1": [f"{name}==1.86.0" for name in GRPC_EXTRAS],
}
FETCH_A_PROBLEM = """
from concurrent.futures import ThreadPoolExecutor

import google.protobuf, grpc, grpc_health.v1.health, grpc_reflection.v1alpha.reflection
import stockade, stockade.api.client, stockade.service.rpc.refusals
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.v1.problem_pb2 import Problem

sent = to_proto(stockade.load_example("p-median"), Problem)
fetch = grpc.unary_unary_rpc_method_handler(lambda *_: sent, None, Problem.SerializeToString)
server = grpc.server(ThreadPoolExecutor(1))
server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("Test", {"Fetch": fetch})])
port = server.add_insecure_port("127.0.0.1:0")
server.start()
with grpc.insecure_channel(f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)]) as channel:
    got = channel.unary_unary("/Test/Fetch", None, Problem.FromString)(b"")
server.stop(None)
assert to_proto(from_proto(got, stockade.Problem), Problem) == sent
print(google.protobuf.__version__)
"""


@pytest.mark.parametrize("version", ENDS)
def test_a_problem_crosses_the_wire(version, tmp_path):
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target"]
    wanted = [f"protobuf=={version}", *ENDS[version]]
    if subprocess.run([*install, tmp_path, *wanted], capture_output=True).returncode:
        pytest.skip(f"pip cannot fetch protobuf {version}")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    out = subprocess.check_output([sys.executable, "-c", FETCH_A_PROBLEM], env=environment)
    assert out.decode().strip() == version
