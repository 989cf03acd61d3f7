"""Rows and columns, from delimited text and workbooks."""
