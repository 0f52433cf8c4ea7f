"""Files that are not plain text become a `Grid` of cells: workbooks, and JSON."""
