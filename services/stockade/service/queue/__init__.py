"""The boundary with RabbitMQ. Nothing outside this package imports pika."""
