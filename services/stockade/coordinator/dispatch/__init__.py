"""From the tasks of many searches to the workers and back, through the broker."""
