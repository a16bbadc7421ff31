"""A job's search in its own process, and the coordinator's end of it."""
