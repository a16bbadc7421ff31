import pytest

from stockade.service.coordinator.dispatch.fleet import Fleet
from stockade.service.coordinator.dispatch.lost_batches import LossDetector
from stockade.v1.queue_pb2 import Batch, Demand, Heartbeat


def first_loss(heartbeat: Heartbeat, workers: int = 1) -> tuple[int, list[str]] | None:
    detector = LossDetector()
    for name in "ab":
        detector.track(Batch(id=name, attempt=1), now=0)
    for now in range(1, 200):
        detector.note_heartbeat(heartbeat, now)
        if lost := detector.lost(workers, now):
            return now, lost
    return None


def test_a_batch_is_lost_soon_after_a_later_one_has_overtaken_it():
    assert first_loss(Heartbeat(batch_id="b")) == (6, ["a"])


def test_batches_are_lost_soon_if_a_worker_idles():
    assert first_loss(Heartbeat(idle_seconds=5)) == (7, ["a", "b"])


def test_a_batch_that_may_be_queued_gets_longer_and_a_held_one_for_ever():
    assert first_loss(Heartbeat(batch_id="a")) == (31, ["b"])


def test_no_copies_pile_up_while_there_is_no_worker():
    assert first_loss(Heartbeat(), workers=0) is None


@pytest.mark.parametrize(("own", "rival", "share"), [(1, 0, 8), (1, 1, 4), (1, 3, 2), (1, 99, 1)])
def test_coordinators_split_the_workers_by_their_jobs(own, rival, share):
    fleet = Fleet()
    for name in "abcdefgh":
        fleet.note_heartbeat(Heartbeat(worker=name), now=0)
    fleet.note_demand(Demand(coordinator="other", jobs=rival), now=0)
    assert fleet.share(fleet.weights({"": own})) == share


def test_silent_and_leaving_workers_are_not_counted():
    fleet = Fleet()
    for name, now in (("silent", 0), ("leaving", 9), ("alive", 9)):
        fleet.note_heartbeat(Heartbeat(worker=name), now)
    fleet.note_heartbeat(Heartbeat(worker="leaving", leaving=True), 10)
    fleet.forget_silent(10)
    assert fleet.size == 1
