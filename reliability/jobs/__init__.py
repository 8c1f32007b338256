"""Running an analysis and storing it, whole or in steps."""
