"""Graph file formats, and the options that make a problem of a bare graph."""
