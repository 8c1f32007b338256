import os

# They have no counterpart on SQLite.
collect_ignore = [] if os.environ.get("TEST_DATABASE_URL") else ["test_postgresql.py"]
