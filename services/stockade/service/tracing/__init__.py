"""OpenTelemetry, if it is installed and configured. Otherwise nothing here imports it."""
