"""Ways to find a plan that the known bounds do not rule out."""
