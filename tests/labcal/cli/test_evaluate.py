import json
import subprocess
import sys

import pytest

from labcal.cli import main
from tests.labcal.metrology.sheets import WORKSHEETS, case


@pytest.fixture
def run(tmp_path, capfd):
    def run(worksheet, *options):
        (file := tmp_path / "worksheet.json").write_text(json.dumps(worksheet))
        return main(["evaluate", str(file), *options]), *capfd.readouterr()

    return run


def test_a_result_a_blocker_and_a_malformed_file_have_their_own_status(run):
    status, out, _err = run(case("guide-300.json"))
    assert (status, json.loads(out)["points"][0]["reported"]) == (0, {"value": "0.9", "expanded": "1.4"})
    status, out, _err = run(case("thermometer/blocked-check-failed"))
    assert (status, json.loads(out)["findings"][0]["code"]) == (1, "check-failed")
    status, out, err = run(case("guide-300.json") | {"polcy": {}})
    assert (status, out) == (2, "")
    assert "polcy: Unknown key: this procedure does not use it here. Did you mean “policy”?" in err


def test_a_missing_file(tmp_path, capfd):
    assert main(["evaluate", str(tmp_path / "none.json")]) == 2
    assert "No such file" in capfd.readouterr().err


def test_the_table_shows_each_term_and_the_reported_numbers(run):
    out = run(case("guide-300.json"), "--table")[1]
    assert "Inhomogeneity of the thermocouple" in out
    assert "Reported: correction 0.9 °C, U = 1.4 °C" in out
    assert all(run(sheet, "--table")[1].strip() for sheet in WORKSHEETS.values())


def test_it_reads_standard_input_and_starts_without_django():
    code = (
        "import sys; from labcal.cli import main; main(['evaluate', '-']); sys.exit('django' in sys.modules)"
    )
    sheet = json.dumps(case("gum-h1.json")).encode()
    done = subprocess.run([sys.executable, "-c", code], input=sheet, capture_output=True, check=True)
    assert json.loads(done.stdout)["points"][0]["reported"]["value"] == "50000838"
