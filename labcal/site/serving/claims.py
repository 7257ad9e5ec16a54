"""What a server must have to itself: its data folder and its port."""

import errno
import fcntl
import os
import socket
import time
from pathlib import Path

from labcal.environment import CommandError

# The processes of a server that was killed a moment ago may still be going.
PATIENCE_SECONDS = 3


def lock_folder(folder: Path) -> None:
    """The system frees the lock when this process, and every one forked from it, has ended."""
    try:
        lock = os.open(folder / "serve.lock", os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        raise CommandError(f"{folder} cannot be written: {error.strerror}.") from error
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            os.set_inheritable(lock, True)
            return
        except BlockingIOError:
            if time.monotonic() > deadline:
                os.close(lock)
                raise CommandError(
                    f"labcal is already running on {folder}. Stop it, or set LABCAL_DATA to another folder."
                ) from None
            time.sleep(0.1)


def free_address(host: str, port: int) -> tuple[str, int]:
    """The IP address and port to listen on. Granian would share a busy port, and say nothing."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        family, _type, _protocol, _name, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        with socket.create_server(address, family=family) as probe:
            return probe.getsockname()[:2]
    except (socket.gaierror, UnicodeError):
        raise CommandError(f"The host {host!r} is not known. Try --host 0.0.0.0.") from None
    except OSError as error:
        causes = {
            errno.EADDRINUSE: f"Port {port} is in use. Stop what is using it, or choose another with --port.",
            errno.EACCES: f"This user may not listen on port {port}. Choose one above 1023 with --port.",
            errno.EADDRNOTAVAIL: f"{host} is not an address of this machine. Try --host 0.0.0.0.",
        }
        raise CommandError(causes.get(error.errno or 0, f"Cannot listen on {host}: {error}.")) from error
