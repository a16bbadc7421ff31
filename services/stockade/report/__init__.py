"""Results in words, tables and pictures, for the terminal and for the HTML page."""
