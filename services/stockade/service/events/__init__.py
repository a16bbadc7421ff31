"""Completion events, and the sinks that they go to: webhooks and a RabbitMQ exchange."""
