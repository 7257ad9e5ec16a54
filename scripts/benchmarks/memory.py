"""The whole embedded laboratory at rest, after it has made the demonstration's PDFs and served them."""

import json
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import requests

from tests.fixtures.server import Server, wait_until

TARGET_MB = 400
REST_SECONDS = 30


def _work(server: Server) -> None:
    api, client = f"{server.url}/api/v1", requests.Session()
    client.headers["Authorization"] = f"Token {server.token('reviewer')}"
    for certificate in client.get(f"{api}/certificates/").json()["results"]:
        address = f"{api}/certificates/{certificate['id']}/pdf/"
        wait_until(lambda address=address: client.get(address).ok, 600)
    for session in client.get(f"{api}/sessions/").json()["results"]:
        client.get(f"{api}/sessions/{session['id']}/result/").raise_for_status()
        if session["state"] == "submitted":
            client.get(f"{api}/sessions/{session['id']}/preview/").raise_for_status()


def run() -> list[dict[str, Any]]:
    with TemporaryDirectory() as folder:
        server = Server(Path(folder), Path(folder, "serve.log"), "--demo").start()
        try:
            _work(server)
            time.sleep(REST_SECONDS)
            megabytes = sum(process.memory_full_info().pss for process in server.processes()) / 1e6
        finally:
            server.stop()
    return [
        {
            "work": "The demonstration at rest after its work, against the limit (sum of PSS, MB)",
            "ours": megabytes,
            "baseline": TARGET_MB,
            "ratio": megabytes / TARGET_MB,
            "target": "under 1",
            "met": megabytes < TARGET_MB,
        }
    ]


if __name__ == "__main__":
    print(json.dumps(run(), indent=2))
