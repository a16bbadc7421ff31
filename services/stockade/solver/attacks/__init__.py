"""The search over the attacks on one plan."""
