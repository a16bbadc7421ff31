"""The planner service: it stores jobs, runs their searches and hands out their batches."""
