"""The one lifecycle of background work."""
