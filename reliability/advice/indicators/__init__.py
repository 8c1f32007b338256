"""The figures that a manager reports each month."""
