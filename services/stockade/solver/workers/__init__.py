"""What answers a batch, and the executor that does so on this machine."""
