"""Database triggers that refuse to delete the record, or to change its immutable rows."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from labcal.lab.database import search
from labcal.lab.models import Record

MESSAGE = "labcal: the record cannot be changed or deleted"
POSTGRESQL_FUNCTION = f"""
CREATE OR REPLACE FUNCTION labcal_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN RAISE EXCEPTION '{MESSAGE}' USING ERRCODE = 'integrity_constraint_violation'; END $$
"""


def guards(connection: BaseDatabaseWrapper) -> Iterator[tuple[str, str, str]]:
    """The name, table and refused statement of each trigger that should exist."""
    tables = set(connection.introspection.table_names())
    for model in apps.get_models():
        table, immutable = model._meta.db_table, getattr(model, "immutable", False)
        if table in tables and (immutable or issubclass(model, Record)):
            refused = ["DELETE", *(["UPDATE"] if immutable else [])]
            for statement in refused + (["TRUNCATE"] if connection.vendor == "postgresql" else []):
                yield f"labcal_no_{statement.lower()}_{table}"[:63], table, statement


def install(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(POSTGRESQL_FUNCTION)
        for name, table, statement in missing(using):
            if connection.vendor == "postgresql":
                each = "STATEMENT" if statement == "TRUNCATE" else "ROW"
                action = f"FOR EACH {each} EXECUTE FUNCTION labcal_refuse()"
            else:
                action = f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
            cursor.execute(f'CREATE TRIGGER "{name}" BEFORE {statement} ON "{table}" {action}')


def missing(using: str = DEFAULT_DB_ALIAS) -> list[tuple[str, str, str]]:
    connection = connections[using]
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'"
            if connection.vendor == "postgresql"
            else "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        )
        present = {name for (name,) in cursor.fetchall()}
    return [guard for guard in guards(connection) if guard[0] not in present]


def remove(using: str = DEFAULT_DB_ALIAS) -> None:
    """For a data migration, and for emptying a test's database."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, table, _statement in list(guards(connection)):
            on = f' ON "{table}"' if connection.vendor == "postgresql" else ""
            cursor.execute(f'DROP TRIGGER IF EXISTS "{name}"{on}')


def after_migrate(using: str = DEFAULT_DB_ALIAS, **_signal: Any) -> None:
    """SQLite alters a table by rebuilding it, which drops its triggers."""
    install(using)
    search.install(using)
