"""Supply chains: products, recipes, stock and recovery time."""
