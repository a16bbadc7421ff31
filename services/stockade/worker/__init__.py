"""A stateless process that runs tasks, from the queue or from a gRPC call."""
