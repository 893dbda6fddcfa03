"""Learning a kernel from a table, and fitting all rows with it. docs/learned-kernel.md describes the method."""
