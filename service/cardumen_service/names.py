"""The names that users choose. They are safe in a path, a header and a file name."""

STOCK = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"
# Of a series, a plan or a step. It has no dot, which in a request parts a series from its column.
NAME = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,99}$"
