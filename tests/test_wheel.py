"""The product as it is installed, away from the checkout."""

import subprocess
import sys
import sysconfig
from pathlib import Path
from zipfile import ZipFile

import pytest
import requests

from tests.fixtures.server import ROOT, labcal, wait_until

pytestmark = pytest.mark.process
INSTALLED_AS = {
    "labcal": "labcal",
    "instruments": "instruments",
    "certificates": "certificates",
    "templates": "labcal/_assets/templates",
    "static": "labcal/_assets/static",
    "docs": "labcal/_assets/docs",
}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_template_static_file_and_catalogue(wheel):
    wanted = {
        f"{target}/{path.relative_to(ROOT / source)}"
        for source, target in INSTALLED_AS.items()
        for path in (ROOT / source).rglob("[!.]*")
        if path.is_file() and path.suffix not in (".pyc", ".mo")
    }
    assert "labcal/_assets/templates/base.html" in wanted
    wanted.add("labcal/_assets/README.md")
    with ZipFile(wheel) as packed:
        assert wanted - set(packed.namelist()) == set()


def test_the_installed_demonstration_works_and_stays_apart(wheel, serve, tmp_path):
    # A virtual environment that borrows this one's libraries, but not its link to the checkout.
    venv = tmp_path / "installed here"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": venv}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    install = ["install", "--quiet", "--no-index", "--no-deps", "--ignore-installed", wheel]
    subprocess.run([venv / "bin/python", "-m", "pip", *install], check=True)

    server = serve("--demo", command=[venv / "bin/labcal"], PYTHONPATH="")
    assert set(server.passwords) >= {"tech", "reviewer", "manager", "customer", "customer2"}
    assert "/static/css/base.css" in requests.get(f"{server.url}/sign-in/").text
    assert requests.get(f"{server.url}/static/css/base.css").status_code == 200

    headers = {"Authorization": f"Token {server.token('tech')}"}
    listed = requests.get(f"{server.url}/api/v1/certificates/", headers=headers).json()["results"]
    pdf = f"{server.url}/api/v1/certificates/{listed[0]['id']}/pdf/"
    wait_until(lambda: requests.get(pdf, headers=headers).content.startswith(b"%PDF"), 200)
    verified = labcal(server.folder, "verify", command=server.program, PYTHONPATH="")
    assert verified.returncode == 0, verified.stdout + verified.stderr
    server.stop()

    real = serve(command=[venv / "bin/labcal"], PYTHONPATH="")
    assert real.first_run_url
    assert requests.get(f"{real.url}/api/v1/certificates/", headers=headers).status_code == 401
