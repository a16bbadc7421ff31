"""The endings of file names that tell a format."""

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
YAML_SUFFIXES = (".yaml", ".yml")
