"""A new database is made in one step. It must equal one that went through each migration."""

import re
import sqlite3
from contextlib import closing

import psycopg
import pytest

from tests.fixtures.command import Command

SQLITE = "SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL"
POSTGRESQL = [
    """SELECT table_name, column_name, data_type, character_maximum_length, numeric_precision,
        numeric_scale, is_nullable, column_default, is_identity, collation_name
    FROM information_schema.columns WHERE table_schema = 'public'""",
    "SELECT tablename, indexdef FROM pg_indexes WHERE schemaname = 'public'",
    """SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = 'public'::regnamespace""",
    "SELECT sequencename, data_type::text FROM pg_sequences",
    "SELECT tgname FROM pg_trigger WHERE NOT tgisinternal",
]
# Their ids follow the order of the models, which nothing relies on.
BY_NAME = [
    "SELECT app, name FROM django_migrations",
    "SELECT app_label, model FROM django_content_type",
    """SELECT g.name, t.app_label, p.codename, p.name FROM auth_permission p
    JOIN django_content_type t ON t.id = p.content_type_id
    LEFT JOIN auth_group_permissions link ON link.permission_id = p.id
    LEFT JOIN auth_group g ON g.id = link.group_id""",
]
PREPARE = "from fleet.management.base import prepare_database; prepare_database()"
FAIL_AT_THE_END = """
from django.db import connection
from django.db.models.signals import post_migrate
from fleet.management.base import prepare_database

def fail(**signal):
    raise SystemExit

post_migrate.connect(fail)
try:
    prepare_database()
except SystemExit:
    print(connection.introspection.table_names())
"""


def contents(command):
    if url := command.env.get("DATABASE_URL"):
        with psycopg.connect(url) as database:
            shape = {row for query in POSTGRESQL for row in database.execute(query)}
            tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
            return shape | rows(database, [name for (name,) in tables])
    with closing(sqlite3.connect(command.data / "depotcast.sqlite3")) as database:
        listed = database.execute(SQLITE).fetchall()
        # A migration adds its column at the end, so the order is left out.
        shape = {(name, part) for kind, name, sql in listed for part in parts(kind, sql)}
        tables = [name for kind, name, _ in listed if kind == "table" and name != "sqlite_sequence"]
        return shape | rows(database, tables)


def parts(kind, sql):
    if kind != "table":
        return [sql]
    return re.split(r', (?="\w+" [a-z]|CONSTRAINT)', sql.partition("(")[2].removesuffix(")"))


def rows(database, tables):
    counts = {(name, *database.execute(f"SELECT count(*) FROM {name}")) for name in tables}
    return counts | {row for query in BY_NAME for row in database.execute(query)}


@pytest.fixture
def migrated(tmp_path):
    with Command(tmp_path) as command:
        assert command("migrate", "--skip-checks").returncode == 0
        yield command


def test_it_equals_a_migrated_one_even_after_a_first_try_that_was_cut_short(command, migrated):
    assert command("shell", "--no-imports", "--command", FAIL_AT_THE_END).stdout == "[]\n"
    assert command("shell", "--no-imports", "--command", PREPARE).returncode == 0
    made, expected = contents(command), contents(migrated)
    assert len(expected) > 500
    assert made == expected
