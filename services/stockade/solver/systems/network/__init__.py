"""Flows on a directed graph."""
