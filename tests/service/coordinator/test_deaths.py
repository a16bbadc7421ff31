"""Three workers held one batch in turn, and the broker took it back from each."""

import pytest

from stockade.service.coordinator.dispatch.deaths import RETURN_SECONDS, Deaths
from stockade.service.coordinator.dispatch.fleet import Fleet
from stockade.v1 import queue_pb2


@pytest.mark.parametrize(("back", "dead"), [("", 3), ("a", 2), ("abc", 0)])
def test_only_workers_that_stay_away_have_died(back, dead):
    fleet, deaths = Fleet(), Deaths(first=100, last=101, orphaned={1, 2, 3})
    fleet.note_heartbeat(queue_pb2.Heartbeat(worker="long gone"), 50)
    for name in "abcd":
        fleet.note_heartbeat(queue_pb2.Heartbeat(worker=name), 100)
    assert (deaths.least(fleet, 101), deaths.most(fleet)) == (0, 3)
    later = 102 + RETURN_SECONDS
    fleet.forget_silent(later)
    for name in f"{back}d":
        fleet.note_heartbeat(queue_pb2.Heartbeat(worker=name), later)
    assert (deaths.least(fleet, later), deaths.most(fleet)) == (dead, dead)
