"""Waits for conditions, so that a slow machine makes a test slower and not wrong."""

import socket
import time

PATIENCE_SECONDS = 120


def wait_for(condition, what):
    """Answer the first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {PATIENCE_SECONDS} s for {what}.")
        time.sleep(0.02)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
