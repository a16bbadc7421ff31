"""Runs tasks: in this process, in a pool of processes, or for a worker."""
