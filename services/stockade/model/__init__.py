"""Frozen dataclasses that mirror the protos, and their validation. No solver, no protobuf."""
