import os
import subprocess
import sys

import pytest
from django.db import connection

from tests.fixtures.server import ROOT


@pytest.mark.process
@pytest.mark.timeout(3600)
@pytest.mark.skipif(connection.vendor == "postgresql", reason="this run is itself on PostgreSQL")
def test_the_guarantees_hold_on_postgresql_too(new_postgresql, full):
    """Runs every test marked `both_databases` again."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-m",
            "both_databases",
            "-p",
            "no:cacheprovider",
            *["--full"] * full,
        ],
        env=inherited | {"LABCAL_TEST_DATABASE_URL": new_postgresql()},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-20_000:] + done.stderr[-5000:]
