"""Runs a function in a child process whose memory and processor time are capped."""

import io
import multiprocessing
import resource
import sys

import psutil
import pytest

from labcal.cli import main


def capped(work, *, megabytes=200, seconds=5):
    """What `work` returns or raises, as text. It may take `megabytes` more than the test holds already."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def child():
        caps = {
            resource.RLIMIT_AS: psutil.Process().memory_info().vms + megabytes * 2**20,
            resource.RLIMIT_CPU: seconds,
            resource.RLIMIT_CORE: 0,
        }
        for kind, cap in caps.items():
            resource.setrlimit(kind, (cap, resource.getrlimit(kind)[1]))
        try:
            outcome = str(work())
        except Exception as error:
            outcome = f"{type(error).__name__}: {error}"
        sender.send(outcome[:2000])

    process = context.Process(target=child)
    process.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return "Killed at a cap"
    finally:
        process.join()


def command(*words, given=b""):
    """Work for `capped`: `labcal WORDS`, as its exit status, its count of lines and its complaint."""

    def work():
        sys.stdin = io.TextIOWrapper(io.BytesIO(given))
        sys.stdout, sys.stderr = io.TextIOWrapper(io.BytesIO(), write_through=True), io.StringIO()
        status = main([str(word) for word in words])
        lines = sys.stdout.buffer.getvalue().count(b"\n")
        return f"exit {status}, {lines} lines. {sys.stderr.getvalue()}"

    return work
