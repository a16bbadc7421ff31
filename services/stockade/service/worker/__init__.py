"""A stateless process that runs batches, from the queue or from a gRPC call."""
