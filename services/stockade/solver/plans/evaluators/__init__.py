"""Ways to bound the objective of one plan, by kind of threat."""
