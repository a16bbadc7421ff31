"""Development scripts, run as `python -m scripts.NAME` or through the Makefile."""
