"""Arrays, modes, cuts, the covering search and the one HiGHS wrapper."""
