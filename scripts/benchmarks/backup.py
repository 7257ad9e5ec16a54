"""`labcal backup` and `labcal verify` on a record, and on one ten times as large."""

import json
import os
import subprocess
import sys
from typing import Any

SMALL, LARGE = 15, 150
MOST_TIME, MOST_MEMORY = 12, 1.1
# In a new process, so that its peak memory is its own. Start-up and imports are not timed.
MEASURE = """
import contextlib, json, pathlib, re, sys, tempfile, time, django
django.setup()
from labcal.cli.verify import verify
from labcal.site.backup.writing import write_backup
times = []
for _ in range(4):
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(None):
        start = time.process_time()
        if sys.argv[1] == "backup":
            write_backup(pathlib.Path(folder, "backup.zip"))
        else:
            assert verify() == 0
        times.append(time.process_time() - start)
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())
print(json.dumps([min(times), int(peak[1]) / 1024]))
"""


def _measure(work: str) -> list[float]:
    variables = os.environ | {"DJANGO_SETTINGS_MODULE": "labcal.settings"}
    return json.loads(subprocess.check_output([sys.executable, "-c", MEASURE, work], env=variables))


def run() -> list[dict[str, Any]]:
    import django
    from django.core.management import call_command

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    call_command("migrate", verbosity=0)
    from tests.fixtures import certificates, laboratory

    lab, found = laboratory.lab.__wrapped__(None), []
    for more in (SMALL, LARGE - SMALL):
        for _ in range(more):
            certificates.rendered(certificates.make_certificate(lab))
        found.append({work: _measure(work) for work in ("backup", "verify")})
    small, large = found
    return [
        {
            "work": f"{work} of {LARGE} certificates, against {SMALL} ({unit})",
            "ours": large[work][index],
            "baseline": small[work][index],
            "ratio": (ratio := large[work][index] / small[work][index]),
            "target": f"at most {most}",
            "met": ratio <= most,
        }
        for work in ("backup", "verify")
        for index, (unit, most) in enumerate([("seconds", MOST_TIME), ("peak MB", MOST_MEMORY)])
    ]


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
