"""Substring search that stays quick in a large record: a trigram index on either database."""

import logging
import unicodedata
from collections.abc import Iterable
from typing import TypeVar

from django.db import DatabaseError, connection, connections, models, transaction
from django.db.models.expressions import RawSQL

from labcal.lab.models import Record, SearchEntry
from labcal.lab.parsing.characters import unified

M = TypeVar("M", bound=models.Model)
MAX_QUERY_LENGTH = 200
MAX_WORDS = 8
TRIGRAM = 3

SQLITE_INDEX = [
    "CREATE VIRTUAL TABLE IF NOT EXISTS lab_searchindex USING "
    "fts5(text, content='lab_searchentry', content_rowid='id', tokenize='trigram')",
    "CREATE TRIGGER IF NOT EXISTS lab_searchindex_add AFTER INSERT ON lab_searchentry BEGIN "
    "INSERT INTO lab_searchindex(rowid, text) VALUES (new.id, new.text); END",
    "CREATE TRIGGER IF NOT EXISTS lab_searchindex_drop AFTER DELETE ON lab_searchentry BEGIN "
    "INSERT INTO lab_searchindex(lab_searchindex, rowid, text) VALUES ('delete', old.id, old.text); END",
]
POSTGRESQL_INDEX = [
    "CREATE EXTENSION IF NOT EXISTS pg_trgm",
    "CREATE INDEX IF NOT EXISTS lab_searchindex ON lab_searchentry USING gin (text gin_trgm_ops)",
]

logger = logging.getLogger(__name__)


def install(using: str) -> None:
    database = connections[using]
    if SearchEntry._meta.db_table not in database.introspection.table_names():
        return
    try:
        with transaction.atomic(using), database.cursor() as cursor:
            for statement in SQLITE_INDEX if database.vendor == "sqlite" else POSTGRESQL_INDEX:
                cursor.execute(statement)
    except DatabaseError as error:
        if database.vendor == "sqlite":
            raise
        logger.warning("Search will work without its index, more slowly: %s", error)


def fold(text: str) -> str:
    """Without case or Latin accents, so that "viet" finds "Việt". Thai marks are letters, and stay."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", unified(text).casefold()) if not "\u0300" <= c <= "\u036f"
    )
    return unicodedata.normalize("NFC", plain).replace("đ", "d").replace("\x00", " ")


def entry(row: Record) -> SearchEntry:
    text = "\n".join(str(getattr(row, name) or "") for name in row.searched)
    return SearchEntry(kind=row._meta.label_lower, object_id=row.pk, text=fold(text))


def index(row: Record) -> None:
    SearchEntry.objects.filter(kind=row._meta.label_lower, object_id=row.pk).delete()
    entry(row).save()


def matching(rows: models.QuerySet[M], query: str, related: Iterable[str] = ()) -> models.QuerySet[M]:
    """The rows in which every word occurs, in their own text or in that of a `related` object."""
    for word in fold(query[:MAX_QUERY_LENGTH]).split()[:MAX_WORDS]:
        everything = rows.model._default_manager.order_by()
        others = [everything.filter(_through(rows.model, p.split("__"), word)).values("pk") for p in related]
        # One list of ids, not an OR: SQLite would test an OR against each of a customer's rows.
        rows = rows.filter(pk__in=_holding(rows.model, word).union(*others, all=True))
    return rows


def _through(model: type[models.Model], path: list[str], word: str) -> models.Q:
    """Nested subqueries, not joins: each step can then use an index."""
    target = model._meta.get_field(path[0]).related_model
    assert isinstance(target, type)
    inner = (
        target._default_manager.filter(_through(target, path[1:], word))
        if path[1:]
        else _holding(target, word)
    )
    return models.Q(**{f"{path[0]}__in": inner})


def _holding(model: type[models.Model], word: str) -> models.QuerySet:
    entries = SearchEntry.objects.filter(kind=model._meta.label_lower)
    if connection.vendor == "sqlite" and len(word) >= TRIGRAM:
        phrase = '"' + word.replace('"', '""') + '"'
        hits = RawSQL("SELECT rowid FROM lab_searchindex WHERE lab_searchindex MATCH %s", [phrase])
        return entries.filter(id__in=hits).values("object_id")
    return entries.filter(text__contains=word).values("object_id")
