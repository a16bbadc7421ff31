"""Ways to bound and split a subtree of attacks."""
