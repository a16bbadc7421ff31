"""What a worker exports."""

from prometheus_client import Counter, Gauge, Histogram

LP_SOLVES = Counter("stockade_lp_solves", "Linear and integer programs solved.")
CACHE_HITS = Counter("stockade_cache_hits", "Scenarios priced from a cache, without a solve.")
PROBLEM_FETCHES = Counter("stockade_problem_fetches", "Problems fetched from a coordinator.")
BUSY = Gauge("stockade_batches_running", "Batches that this worker is running.")
BATCHES = Counter("stockade_batches", "Batches that this worker was given.", ["outcome"])
BATCH_SECONDS = Histogram(
    "stockade_batch_seconds",
    "How long batches ran.",
    buckets=(0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300),
)

for _outcome in (
    "answer",
    "failure",
    "postponed",
    "orphaned",
    "crashed",
    "abandoned",
    "unreadable",
):
    BATCHES.labels(_outcome)
