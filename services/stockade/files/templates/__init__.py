"""Filled, annotated problems to start from."""
