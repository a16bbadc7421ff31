"""From a valid request to its result. No protobuf, no files, no network."""
