"""What a coordinator exports."""

from prometheus_client import Counter, Gauge, Histogram

JOBS = Gauge("stockade_jobs", "Jobs in the store; the same on all its coordinators.", ["state"])
JOBS_FINISHED = Counter("stockade_jobs_finished", "Jobs that ended here.", ["state"])
JOB_SECONDS = Histogram(
    "stockade_job_seconds",
    "How long finished jobs ran on this coordinator.",
    buckets=(0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3600, 14400),
)
TAKEOVERS = Counter("stockade_takeovers", "Jobs taken over from a coordinator that had died.")
FAILED_CHECKS = Counter(
    "stockade_checks_failed", "Answers that failed their last check.", ["check"]
)
STORE_UP = Gauge("stockade_store_up", "1 while the job store answers and takes writes.")
STORE_FAULT = Gauge("stockade_store_fault", "1 for what is wrong with the job store.", ["fault"])
WATCHERS = Gauge("stockade_watchers", "Calls that are waiting on a job.")

WORKERS = Gauge("stockade_workers", "Workers heard from in the last few seconds.")
BATCHES_IN_FLIGHT = Gauge("stockade_batches_in_flight", "Batches published and not yet answered.")
BATCHES_WAITING = Gauge("stockade_batches_waiting", "Batches waiting here for their turn.")
BATCHES_ANSWERED = Counter("stockade_batches_answered", "Batches whose answer was accepted.")
BATCHES_REISSUED = Counter("stockade_batches_reissued", "Batches published again.", ["cause"])
DEAD_LETTERS = Counter("stockade_dead_letters", "Batches given up because they killed workers.")
IGNORED = Counter("stockade_messages_ignored", "Messages that had no effect.", ["cause"])

EVENTS = Counter("stockade_events", "Attempts to deliver an event.", ["sink", "outcome"])
EVENTS_WAITING = Gauge("stockade_events_waiting", "Events in the store's outbox.", ["sink"])
OLDEST_EVENT = Gauge("stockade_oldest_event_seconds", "The age of the oldest of those.")

# A series that first appears at 1 shows no increase, so no alert would fire.
for _counter, _labels in (
    (JOBS_FINISHED, ("succeeded", "failed", "cancelled")),
    (BATCHES_REISSUED, ("orphaned", "crashed", "lost", "postponed", "refused", "disconnected")),
    (FAILED_CHECKS, ("limits", "price", "bound")),
    (IGNORED, ("unreadable", "unexpected")),
):
    for _label in _labels:
        _counter.labels(_label)
