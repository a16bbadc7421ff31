"""The cost of running a damaged system."""
