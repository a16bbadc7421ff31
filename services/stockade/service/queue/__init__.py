"""How batches travel: through RabbitMQ, or within one process. Only this package imports pika."""
