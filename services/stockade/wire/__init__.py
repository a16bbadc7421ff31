"""Dataclasses as protobuf messages."""
