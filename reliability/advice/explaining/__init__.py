"""Stored results in words, for the pages and the text report."""
