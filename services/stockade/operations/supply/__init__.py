"""Facilities that serve customers."""
