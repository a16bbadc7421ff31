"""HTTP and the page: a thin edge over the coordinator's jobs."""
