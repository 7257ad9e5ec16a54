"""Each list, search, home and impact page with 100,000 certificates, against the same page with 1,000.

One certificate is made through the services. The rest are copies of its rows, each with its own job,
instrument and session. The same 60 match every search and filter at both sizes; one customer owns a
tenth of all. Each figure is the best of five requests.
With LABCAL_TEST_DATABASE_URL it runs on that database, which must be empty.
"""

import json
import os
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any

SMALL, LARGE, MATCHES = 1000, 100_000, 60
ROUNDS, TARGET = 5, 2
# The copies' ids start here, the same in each table, so that they refer to each other.
FIRST = 1000
ROWS_AT_ONCE = 5000


def _copies(lab: Any, certificate: Any, other_use: Any, pk: int) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each row to copy, with the columns in which copy number `pk` differs."""
    session = certificate.approval.session
    matches = pk < FIRST + MATCHES
    owner = lab.acme.pk if matches else lab.borealis.pk if pk % 10 == 0 else lab.others[pk % len(lab.others)]
    serial = f"NEEDLE-{pk}" if matches else f"SN-{pk}"
    day = date(2016, 1, 1) if matches else date.fromordinal(date(2016, 2, 1).toordinal() + pk // 30)
    yield (
        certificate.instrument,
        {"customer_id": owner, "serial_number": serial, "due_on": day if matches else None},
    )
    yield certificate.job, {"customer_id": owner, "number": f"J-{pk}", "closed_on": day, "contact_id": None}
    yield session.item, {"job_id": pk, "instrument_id": pk, "state": "dispatched"}
    yield session.run, {}
    yield session, {"run_id": pk, "instrument_id": pk, "item_id": pk}
    yield certificate.approval, {"session_id": pk}
    named = {"number": f"C-{pk}", "code": f"{pk:016}", "item": f"Thermometer ({serial})", "issued_on": day}
    yield certificate, {"approval_id": pk, "instrument_id": pk, "job_id": pk, "customer_id": owner, **named}
    yield certificate.standing, {"certificate_id": pk, "state": "withdrawn" if matches else "in-force"}
    yield certificate.rendition.pdf, {"sha256": f"{pk:064}"}
    yield certificate.rendition, {"certificate_id": pk, "pdf_id": pk}
    yield (lab.use if matches else other_use), {"certificate_id": pk}
    if matches:
        yield certificate.frozen, {"certificate_id": pk}


@cache
def _columns(row: Any) -> dict[str, Any]:
    from django.db import connection

    fields = row._meta.concrete_fields
    return {field.column: field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields}


def _grow(lab: Any, certificate: Any, other_use: Any, ids: range) -> None:
    """By plain SQL: a million model instances would take minutes."""
    from django.db import connection, transaction

    from labcal.lab.database import search

    for start in range(0, len(ids), ROWS_AT_ONCE):
        tables = defaultdict(list)
        for pk in ids[start : start + ROWS_AT_ONCE]:
            for row, changes in _copies(lab, certificate, other_use, pk):
                values = _columns(row) | changes | {"id": pk}
                tables[row._meta.db_table].append(values)
                if row.searched:
                    text = search.fold("\n".join(str(values.get(name) or "") for name in row.searched))
                    entry = {"kind": row._meta.label_lower, "object_id": pk, "text": text}
                    tables["lab_searchentry"].append(entry)
        with transaction.atomic(), connection.cursor() as cursor:
            for table, rows in tables.items():
                names, marks = ", ".join(f'"{name}"' for name in rows[0]), ", ".join(["%s"] * len(rows[0]))
                statement = f"INSERT INTO {table} ({names}) VALUES ({marks})"
                cursor.executemany(statement, [list(row.values()) for row in rows])
    if connection.vendor == "postgresql":  # As autovacuum would have done.
        connection.cursor().execute("VACUUM ANALYZE")


def _pages(lab: Any) -> list[tuple[str, str]]:
    searched = ["/certificates/?q=needle", "/instruments/?q=needle", "/search/?q=needle"]
    staff = [
        *(
            "/",
            "/review/",
            "/certificates/",
            "/jobs/",
            "/sessions/",
            "/instruments/",
            "/customers/",
            *searched,
        ),
        *(
            f"/certificates/?{query}"
            for query in ("state=in-force", "state=withdrawn", "issued_until=2016-01-15")
        ),
        *("/certificates/?kind=verification-record", "/sessions/?q=needle", "/jobs/?state=open", "/labels/"),
        lab.borealis.get_absolute_url(),
        f"/instruments/{FIRST}/",
        f"/standards/{lab.use.function.standard_id}/impact/",
        *(f"/api/v1/{name}/" for name in ("certificates", "sessions", "instruments")),
    ]
    customer = ["/", "/certificates/", "/instruments/", "/portal/work/"]
    return [
        *(("reviewer", url) for url in staff),
        *((user, "/") for user in ("tech", "manager")),
        *(("customer2", url) for url in [*customer, *searched]),
        *(("customer", url) for url in [*customer, *searched]),
    ]


def _clone() -> Any:
    """A connection to a copy of the database as it is now."""
    from django.db import connection

    connection.close()
    connection.creation.clone_test_db("small", verbosity=0, autoclobber=True)
    clone = connection.copy()
    clone.settings_dict.update(connection.creation.get_test_db_clone_settings("small"))
    return clone


def _compare(client: Any, user: str, url: str, small: Any, large: Any) -> dict[str, Any]:
    """The two sizes take turns, so that the machine's other work weighs on both alike."""
    from django.db import connections
    from django.test.utils import CaptureQueriesContext

    # SQLite works inside this process, so its CPU time is the whole cost.
    clock = time.process_time if large.vendor == "sqlite" else time.perf_counter
    times: dict[Any, list[float]] = {small: [], large: []}
    queries = {}
    for database in [small, large] * ROUNDS:
        connections["default"] = database
        with CaptureQueriesContext(database) as captured:
            start = clock()
            assert client.get(url).status_code == 200, url
            times[database].append((clock() - start) * 1000)
        queries[database] = len(captured)
    ratio = min(times[large]) / min(times[small])
    return {
        "work": f"{url} as {user}, {LARGE:,} certificates against {SMALL:,} (ms)",
        "ours": min(times[large]),
        "baseline": min(times[small]),
        "ratio": ratio,
        "target": f"at most {TARGET}, in {queries[small]} queries",
        "met": ratio <= TARGET and queries[large] == queries[small],
    }


def run() -> list[dict[str, Any]]:
    import django
    from django.core.management import call_command

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    call_command("migrate", verbosity=0)
    from django.db import connections
    from django.test import Client

    from instruments.register.services.customers import save_customer
    from tests.fixtures import certificates, laboratory

    lab = laboratory.lab.__wrapped__(None)
    lab.others = [
        save_customer(actor=lab.tech, name=f"Example {n}", address="Nowhere").pk for n in range(199)
    ]
    certificate, other = (certificates.rendered(certificates.make_certificate(lab)) for _ in range(2))
    lab.use, other_use = certificate.uses.get(), other.uses.get()
    clients = {user: Client(HTTP_HOST="localhost") for user, _url in _pages(lab)}
    for user, client in clients.items():
        client.force_login(getattr(lab, user))
    _grow(lab, certificate, other_use, range(FIRST, FIRST + SMALL))
    small, large = _clone(), connections["default"]
    _grow(lab, certificate, other_use, range(FIRST + SMALL, FIRST + LARGE))
    return [_compare(clients[user], user, url, small, large) for user, url in _pages(lab)]


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
