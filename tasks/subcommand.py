"""Running a command in a process of its own, which keeps Prefect's settings out of the caller's."""

from __future__ import annotations

import subprocess

from tasks.environment import child_environment, python_module
from tasks.errors import ERROR_PREFIX, InputError
from tasks.workspace import Workspace


def run_subcommand(workspace: Workspace, *arguments: str) -> str:
    done = subprocess.run(
        python_module("packtherm", *arguments),
        cwd=workspace.root,
        env=child_environment(),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode == 2:
        raise InputError(done.stderr.rpartition(ERROR_PREFIX)[2].strip())
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)
    return done.stdout
