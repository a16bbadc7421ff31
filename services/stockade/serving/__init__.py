"""What the coordinator and the worker share as servers: doors, limits, logs and probes."""
