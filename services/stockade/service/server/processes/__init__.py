"""Work for a job, in processes whose memory is capped and whose end can be forced."""
