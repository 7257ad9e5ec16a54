"""Starts the server's parts, restarts one that dies, and leaves none behind."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

# Each part leads a process group, with a shell in it that waits on a pipe from the supervisor.
# However the supervisor ends, even by SIGKILL, the pipe closes and the shell kills the group.
TETHER = 'exec 3<&0; (read _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'
STOP_SECONDS = 8
STEADY_SECONDS = 10
LONGEST_PAUSE_SECONDS = 8
TICK_SECONDS = 0.1


@dataclass
class Part:
    name: str
    command: list[str]
    folder: Path
    environment: dict[str, str] = field(default_factory=dict)
    process: subprocess.Popen[bytes] | None = None
    started_at: float = 0
    restart_at: float = 0
    # Deaths in a row, each soon after its start.
    failures: int = 0

    def start(self, lock: int, output: IO[bytes] | None = None) -> None:
        """The part inherits the data folder's lock, which is thus held until the last process has gone."""
        self.process = subprocess.Popen(
            ["/bin/sh", "-c", TETHER, f"labcal-{self.name}", *self.command],
            cwd=self.folder,
            env=os.environ | self.environment,
            stdin=subprocess.PIPE,
            stdout=output,
            pass_fds=[lock],
            start_new_session=True,
        )
        self.started_at = time.monotonic()

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def clear(self) -> int:
        """Kill what is left of the part's process group, and give its leader's exit status."""
        if not self.process:
            return 0
        process, self.process = self.process, None
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        return process.returncode


class Supervisor:
    def __init__(self, lock: int) -> None:
        self.lock = lock
        self.parts: list[Part] = []
        self.stopping = False
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
                signal.signal(number, self._ask_to_stop)

    def _ask_to_stop(self, *_signal: object) -> None:
        self.stopping = True

    def keep(self, part: Part) -> None:
        part.start(self.lock)
        self.parts.append(part)

    def finish(self, part: Part, output: IO[bytes]) -> int:
        """Run a part that ends by itself, and give its exit status."""
        part.start(self.lock, output)
        try:
            while part.running and self.tend():
                pass
        finally:
            status = part.clear()
        return status

    def tend(self) -> bool:
        """Wait a moment, and restart what has died. False once it is time to stop."""
        time.sleep(TICK_SECONDS)
        now = time.monotonic()
        for part in self.parts:
            if self.stopping or part.running:
                continue
            if part.process:
                part.failures = part.failures + 1 if now - part.started_at < STEADY_SECONDS else 0
                part.restart_at = now + min(0.25 * (2 ** min(part.failures, 8) - 1), LONGEST_PAUSE_SECONDS)
                status = part.clear()
                with suppress(OSError):  # The log may be on the disk that is full.
                    print(f"The {part.name} ended with status {status}; starting it again.", file=sys.stderr)
            if now >= part.restart_at:
                part.start(self.lock)
        return not self.stopping

    def stop(self) -> None:
        """Let requests and tasks in progress finish. The first part, which others may need, goes last."""
        for parts in (self.parts[1:], self.parts[:1]):
            deadline = time.monotonic() + STOP_SECONDS
            for part in parts:
                if part.process:
                    part.process.terminate()
            while any(part.running for part in parts) and time.monotonic() < deadline:
                time.sleep(TICK_SECONDS)
            for part in parts:
                part.clear()
