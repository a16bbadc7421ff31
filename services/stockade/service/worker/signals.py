"""What a worker and a problem's process tell each other, besides tasks and answers."""

from enum import Enum, auto


class Signal(Enum):
    # Give up the task at hand; and in reply, that it was given up.
    STOP = auto()
    # Forget the problem.
    END = auto()
