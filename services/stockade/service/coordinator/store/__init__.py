"""Jobs in SQLite or PostgreSQL. What is stored here survives any crash."""
