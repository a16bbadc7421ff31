"""Problems and results as sheets: a workbook, or a folder of CSV files."""
