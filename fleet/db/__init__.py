"""Bulk writes, paging, search, and what differs between SQLite and PostgreSQL."""
