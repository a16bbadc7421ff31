"""Branch and bound over plans, with subtrees as the workers' batches."""
