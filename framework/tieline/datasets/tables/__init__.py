"""Reads tables from text, workbooks and data frames."""
