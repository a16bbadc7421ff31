import os

import pytest

from stockade.model.errors import StockadeError
from stockade.service.queue.bodies import MAX_BODY_BYTES, Body, pack, unpack
from stockade.v1.worker_pb2 import GetProblemResponse as Blob


def test_a_message_over_the_brokers_limit_is_compressed():
    message = Blob(problem=bytes(MAX_BODY_BYTES + 1))
    body = pack(message)
    assert len(body.data) < MAX_BODY_BYTES
    assert unpack(body, Blob) == message


def test_a_message_that_cannot_fit_is_refused_in_words():
    with pytest.raises(StockadeError, match="does not fit the broker's 16 MiB"):
        pack(Blob(problem=os.urandom(MAX_BODY_BYTES + 1)))


@pytest.mark.parametrize("body", [Body(b"\xff\xff\xff"), Body(b"plain", "deflate")])
def test_garbage_is_no_message(body):
    assert unpack(body, Blob) is None
