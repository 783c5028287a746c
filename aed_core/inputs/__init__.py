"""Users' files -> clean tables -> a study.

`formats` turns any file into a `Table` of text cells. `points`, `zones` and `population` read one part
from a table and fill in its `Check`. `draft` puts the parts together.
"""
