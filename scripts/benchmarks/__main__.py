"""Runs each benchmark in a process of its own, and prints one table.

A benchmark is a module here with `run() -> list[dict]`. A row has "work", "ours", "baseline", "ratio",
"target" and "met". Modules without `run` are their helpers.
"""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

HERE = Path(__file__).resolve().parent
COLUMNS = ("work", "ours", "baseline", "ratio", "target", "met")
RUN_ONE = """
import importlib, json, pathlib, sys
rows = importlib.import_module("scripts.benchmarks." + sys.argv[1]).run()
pathlib.Path(sys.argv[2]).write_text(json.dumps(rows, default=lambda number: number.item()))
"""


def measure(name: str) -> list[dict[str, Any]]:
    print(f"Running {name}…", file=sys.stderr)
    with NamedTemporaryFile("r") as answer:
        command = [sys.executable, "-c", RUN_ONE, name, answer.name]
        if subprocess.run(command, cwd=HERE.parent.parent, stdout=sys.stderr).returncode:
            return [{"work": f"{name} did not finish", "met": False}]
        return json.load(answer)


def cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "" if value is None else str(value)


def main(names: list[str]) -> int:
    known = [path.stem for path in sorted(HERE.glob("[a-z]*.py")) if "\ndef run(" in path.read_text()]
    if unknown := set(names) - set(known):
        sys.exit(f"No benchmark is named {', '.join(sorted(unknown))}. There are: {', '.join(known)}.")
    rows = [row for name in names or known for row in measure(name)]
    table = [[name.capitalize() for name in COLUMNS], *([cell(row.get(c)) for c in COLUMNS] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    for line in table:
        print("| " + " | ".join(map(str.ljust, line, widths)) + " |")
    return int(any(row.get("met") is False for row in rows))


sys.exit(main(sys.argv[1:]))
