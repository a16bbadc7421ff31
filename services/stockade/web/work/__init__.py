"""What the edge has done in a job's process, because its size is the caller's choice."""
