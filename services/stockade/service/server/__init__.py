"""What the coordinator and the worker share as servers: endpoints, limits, logs and probes."""
