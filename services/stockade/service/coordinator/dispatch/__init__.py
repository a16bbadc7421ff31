"""From the batches of many searches to the workers and back, through the broker."""
