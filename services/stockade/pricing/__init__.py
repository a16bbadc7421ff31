"""What a worker does: price disruptions, and search for the worst attacks on a plan."""
