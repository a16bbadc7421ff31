"""What a worker is asked and answers, and how a search hands out its batches."""
