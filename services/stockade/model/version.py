"""The release number, which any layer may read."""

VERSION = "0.2.0"
