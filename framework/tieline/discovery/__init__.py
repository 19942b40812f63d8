"""Finds what the installed distributions add. It knows no interface of a part."""
