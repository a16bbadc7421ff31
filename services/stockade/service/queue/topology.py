"""The queues and exchanges of one deployment."""

import re
from dataclasses import dataclass

from pika.channel import Channel

from stockade.service.rpc.settings import bad_setting

_DEAD_LETTERS_KEPT = 100


@dataclass(frozen=True)
class Topology:
    namespace: str

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,100}", self.namespace) or self.namespace == "amq":
            message = "must be 1 to 100 letters, digits, dashes or underscores, and not 'amq'"
            raise bad_setting("--namespace", message)

    @property
    def batches(self) -> str:
        """The queue that all workers share."""
        return f"{self.namespace}.batches"

    @property
    def dead_letters(self) -> str:
        """The queue of batches that killed workers or could not be read."""
        return f"{self.namespace}.dead"

    @property
    def coordinators(self) -> str:
        """The exchange that reaches every coordinator."""
        return f"{self.namespace}.coordinators"

    @property
    def workers(self) -> str:
        """The exchange that reaches every worker."""
        return f"{self.namespace}.workers"

    def declare(self, channel: Channel) -> None:
        # Classic queues, because a quorum queue writes to disk before it delivers, and the
        # coordinator can issue any batch again. It also counts the attempts itself, which
        # RabbitMQ 3.10, 4.0 and 4.3 each do differently.
        classic = {"x-queue-type": "classic"}
        channel.queue_declare(
            self.dead_letters,
            durable=True,
            arguments=classic | {"x-max-length": _DEAD_LETTERS_KEPT},
        )
        channel.queue_declare(
            self.batches,
            durable=True,
            arguments=classic
            | {"x-dead-letter-exchange": "", "x-dead-letter-routing-key": self.dead_letters},
        )
        for exchange in (self.coordinators, self.workers):
            channel.exchange_declare(exchange, "fanout", durable=True)
