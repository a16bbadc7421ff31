"""Seeded random problems, and checks of the product's answers against the oracle's."""
