"""Textbook methods on HiGHS, as a researcher would write them. They share no code with Stockade."""
