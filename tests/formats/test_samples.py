"""The backups here were made by released versions. Never change or remove one: mend the product."""

import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest

from labcal import __version__
from tests.fixtures.server import labcal

HERE = Path(__file__).parent


def test_this_version_has_its_sample():
    assert (HERE / f"labcal-{__version__}.zip").exists(), "run scripts/make-format-sample"


@pytest.mark.process
@pytest.mark.parametrize("sample", sorted(HERE.glob("*.zip")), ids=lambda path: path.stem)
def test_a_sample_is_restored_whole_and_verifies(sample, tmp_path):
    restored = labcal(tmp_path, "restore", sample)
    assert restored.returncode == 0, restored.stderr
    verified = labcal(tmp_path, "verify", "--against", sample)
    assert verified.returncode == 0, verified.stdout + verified.stderr

    with ZipFile(sample) as packed, closing(sqlite3.connect(tmp_path / "labcal.sqlite3")) as database:
        issued = packed.read("tables/certificates.certificate.jsonl").count(b"\n")
        assert database.execute("SELECT count(*) FROM certificates_rendition").fetchone() == (issued,)
    assert issued >= 3
