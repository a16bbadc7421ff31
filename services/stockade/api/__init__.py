"""The Python interface: who answers, and how arguments become the model."""
