"""Prefect's API on loopback, for as long as the process that started it lives.

Prefect's own temporary server has to be imported before it is started, and then waited for. This
one names its port at once, so that both processes can import at the same time.
"""

from __future__ import annotations

import os
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from tasks.environment import collect_seldom, python_module
from tasks.loopback import HOST, answers

START_S = 180
STOP_S = 10


class TemporaryServer:
    def __init__(self, log: Path) -> None:
        self.log = log
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("wb") as errors:
            self.process = subprocess.Popen(
                python_module(__name__),
                env={**os.environ, "PREFECT_UI_ENABLED": "false"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )
        assert self.process.stdout
        with self.process.stdout as output:
            self.api_url = output.readline().strip()

    def wait_until_ready(self) -> None:
        """Its port listens from the start, so one request waits for the answer."""
        if not (self.api_url and answers(f"{self.api_url}/health", START_S)):
            raise RuntimeError(f"Prefect's server did not start. See {self.log}.")

    def stop(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            assert self.process.stdin
            self.process.stdin.close()
            self.process.wait(STOP_S)
        self.process.kill()
        self.process.wait()


def _serve() -> None:
    collect_seldom()
    listener = socket.create_server((HOST, 0))
    print(f"http://{HOST}:{listener.getsockname()[1]}/api", flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=True, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))

    def stop_with_parent() -> None:
        # The pipe closes however the parent ends, so even a killed one leaves no server behind.
        os.read(sys.stdin.fileno(), 1)
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run([listener])


if __name__ == "__main__":
    _serve()
