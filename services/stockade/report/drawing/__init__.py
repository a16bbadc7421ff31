"""The system before and after its worst disruption, as a map or else as a diagram."""
