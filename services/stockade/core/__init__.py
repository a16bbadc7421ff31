"""A problem as arrays, and the small algorithms that searches and workers both use."""
