"""What a search asks of workers, and what they answer."""
