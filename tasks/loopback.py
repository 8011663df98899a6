"""Where our own servers listen, and whether one answers."""

from __future__ import annotations

from contextlib import suppress
from urllib.request import ProxyHandler, build_opener

HOST = "127.0.0.1"


def answers(url: str, timeout_s: float) -> bool:
    """Asked directly, since a user's proxy cannot reach this machine's loopback."""
    with suppress(OSError), build_opener(ProxyHandler({})).open(url, timeout=timeout_s):
        return True
    return False
