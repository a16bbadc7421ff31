"""An exhaustive solver to hold the product against. It shares only the dataclasses with it."""
