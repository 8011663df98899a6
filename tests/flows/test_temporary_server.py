"""The Prefect server that a stage starts for itself."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from flows.temporary_server import TemporaryServer
from tasks.environment import child_environment, python_module
from tests.support import set_params

STARTER = """
import pathlib, sys
from flows.temporary_server import TemporaryServer

server = TemporaryServer(pathlib.Path("server.log"))
server.wait_until_ready()
print(server.process.pid, flush=True)
sys.stdin.read()
"""


def test_it_listens_on_loopback_and_ends_with_a_killed_starter(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", STARTER],
        env=child_environment() | {"PREFECT_HOME": str(tmp_path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as starter:
        server = psutil.Process(int(starter.stdout.readline()))
        listening = [one for one in server.net_connections() if one.status == psutil.CONN_LISTEN]
        starter.kill()
    assert [one.laddr.ip for one in listening] == ["127.0.0.1"]
    psutil.wait_procs([server], timeout=30)
    # Where nothing reaps orphans, an ended process stays as a zombie.
    assert not server.is_running() or server.status() == psutil.STATUS_ZOMBIE


def test_a_failed_start_names_the_log_that_has_the_cause(tmp_path, monkeypatch):
    (tmp_path / "prefect.db").write_text("no database, but long enough to be read as one\n" * 9)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    server = TemporaryServer(tmp_path / "server.log")
    with pytest.raises(RuntimeError, match=r"did not start\. See .*server\.log"):
        server.wait_until_ready()
    server.stop()
    assert "not a database" in server.log.read_text()


def test_a_stage_and_its_workers_share_one_server(workspace):
    set_params(workspace, train__models=["persistence", "linear"], search={})
    call = python_module("packtherm", "stage", "train@cars")
    stage, servers = psutil.Popen(call, cwd=workspace, env=child_environment()), set()
    while stage.poll() is None:
        with suppress(psutil.Error):
            for child in stage.children(recursive=True):
                serves = {"flows.temporary_server", "uvicorn"}.intersection(child.cmdline())
                # For a moment, any command that a server runs still bears its name.
                if serves and child.ppid() not in servers:
                    servers.add(child.pid)
        time.sleep(0.1)
    assert (stage.returncode, len(servers)) == (0, 1)
