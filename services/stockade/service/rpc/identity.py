"""Names by which separate processes recognize the same problem and the same engine."""

import hashlib

from stockade.model.version import VERSION
from stockade.v1 import batch_pb2

# Batches, answers and checkpoints mean something only to the engine that made them.
ENGINE = f"{VERSION}+{hashlib.sha256(batch_pb2.DESCRIPTOR.serialized_pb).hexdigest()[:8]}"


def digest(serialized: bytes) -> str:
    return hashlib.sha256(serialized).hexdigest()
