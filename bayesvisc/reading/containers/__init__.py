"""Files that are not plain tables of text.

In: the bytes of a workbook, or JSON. Out: a `Grid` of cells for each table.
Start with `workbook.py`.
"""
