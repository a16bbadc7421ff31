"""The searches. They ask workers for the cost of disruptions and never price one."""
