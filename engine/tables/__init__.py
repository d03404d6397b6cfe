"""Tables of data: read from a file as people save it, or generated; then cut into the arrays a model needs."""

from engine.tables.reader import read_table
