"""What workers add and the broker costs: measured on this machine, and projected past it."""
