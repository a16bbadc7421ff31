"""Fetching a problem by its hash from whichever coordinator answers."""

from collections.abc import Callable

import grpc

from stockade.service.rpc.channel import Tls, bearer, open_channel
from stockade.service.rpc.identity import digest
from stockade.service.rpc.settings import Address
from stockade.service.server.status import UnavailableError
from stockade.service.server.tokens import TokenFile
from stockade.service.worker import metrics
from stockade.solver.batches.errors import AbandonedError
from stockade.v1 import worker_pb2, worker_pb2_grpc

_FETCH_SECONDS = 60
_POLL_SECONDS = 0.1


class ProblemSource:
    def __init__(self, addresses: list[Address], tls: Tls | None, tokens: TokenFile | None) -> None:
        self._stubs = [worker_pb2_grpc.ProblemsStub(open_channel(one, tls)) for one in addresses]
        self._tokens = tokens

    def fetch(self, problem_hash: str, should_stop: Callable[[], bool]) -> bytes:
        """Serialized. Raises UnavailableError if no coordinator gives it."""
        for stub in self._stubs:
            try:
                data = self._download(stub, problem_hash, should_stop)
            except grpc.RpcError as error:
                fault = error.details()
            else:
                if digest(data) == problem_hash:
                    metrics.PROBLEM_FETCHES.inc()
                    return data
                fault = "what came does not match its hash"
            self._stubs = [other for other in self._stubs if other is not stub] + [stub]
        raise UnavailableError(f"a worker cannot fetch the problem from its --coordinator: {fault}")

    def _download(
        self, stub: worker_pb2_grpc.ProblemsStub, problem_hash: str, should_stop: Callable[[], bool]
    ) -> bytes:
        call = stub.GetProblem.future(
            worker_pb2.GetProblemRequest(problem_hash=problem_hash),
            timeout=_FETCH_SECONDS,
            metadata=bearer(self._tokens.first if self._tokens else None),
        )
        while True:
            try:
                return call.result(_POLL_SECONDS).problem
            except grpc.FutureTimeoutError:
                if should_stop():
                    call.cancel()
                    raise AbandonedError from None
