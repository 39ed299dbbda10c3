"""Reads graphs and metrics from files, in three stages. There is no mathematics here.

`source` turns bytes into lines. `rows` and `workbook` give rows of cells, and `numerals` the numbers in those.
`metrics/`, and the part `graph_formats/` above this one, say what the rows mean.
"""
