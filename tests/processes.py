"""Starting and waiting for other processes, such as a Dask cluster's on this machine."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time

import pytest


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("gave up waiting")


@contextlib.contextmanager
def process(command, **options):
    started = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, start_new_session=True, **options
    )
    try:
        yield started
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(started.pid, signal.SIGKILL)
        started.communicate()


@contextlib.contextmanager
def cluster(folder, env=None, nanny="--no-nanny"):
    """A scheduler and two workers on this machine, in a folder of their own."""
    pytest.importorskip("distributed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, *local, "--nthreads", "1", nanny]
    elsewhere = {"cwd": folder, "env": env, "stderr": subprocess.DEVNULL}
    with (
        process([*dask, "scheduler", "--port", str(port), *local], **elsewhere),
        process(worker, **elsewhere),
        process(worker, **elsewhere),
    ):
        yield address
