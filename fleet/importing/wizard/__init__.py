"""Imports from the browser and the API: requests change an `Import`, and a worker acts on it."""
