"""Users' files -> clean tables -> a study.

`formats` turns any file into a `Table` of text cells, and `values` reads single cells. Each reader in `parts`
makes one part of a study from a table, with the tools in `reading`, and fills in its `Check`. `assembly` puts
the parts together.
"""
