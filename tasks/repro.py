"""`dvc repro`, with only our own progress on the console, and a summary of what it left."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Callable

import polars as pl

from tasks.environment import child_environment, python_module
from tasks.errors import ERROR_PREFIX, InputError, shortlist
from tasks.files import read_json, write_text
from tasks.params.loading import check_trainable
from tasks.stages.graph import HEADER, STAGES, dvc_yaml
from tasks.workspace import Job, Workspace


def reproduce(workspace: Workspace, progress: Callable[[str], None]) -> None:
    _check(workspace)
    graph = workspace.root / "dvc.yaml"
    current = graph.read_text(encoding="utf-8")
    if current.startswith(HEADER[:24]) and current != dvc_yaml():
        write_text(graph, dvc_yaml())
    log, lines = workspace.private / "run.log", []
    with (
        workspace.lock("run", "another `packtherm run` is at work here."),
        subprocess.Popen(
            python_module("dvc", "repro"),
            cwd=workspace.root,
            env=child_environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as dvc,
    ):
        for line in dvc.stdout or ():
            lines.append(line)
            if (own := re.match(r"\[(.+?)\] ", line)) and own[1] in workspace.params.fleets:
                progress(line.rstrip())
    write_text(log, "".join(lines))
    if dvc.returncode:
        for line in lines:
            if line.startswith(ERROR_PREFIX):
                raise InputError(line.removeprefix(ERROR_PREFIX).rstrip())
        raise RuntimeError(f"dvc repro failed; all its output is in {log}:\n{''.join(lines[-25:])}")


def _check(workspace: Workspace) -> None:
    params = workspace.params
    if not params.fleets:
        raise InputError(
            f"{workspace.params_file}: no fleet yet. Add one with `packtherm add FLEET FILE`."
        )
    needed = {
        section for stage in STAGES.values() for section in stage.sections if "." not in section
    }
    if missing := sorted(needed - params.sections):
        raise InputError(
            f"{workspace.params_file}: DVC needs the sections {shortlist(missing, 20)}. "
            f"Add them; `{missing[0]}: {{}}` keeps the defaults."
        )
    for fleet in params.fleets.values():
        check_trainable(fleet.settings)


def summary(job: Job) -> list[str]:
    metrics = read_json(job.results / "metrics.json")
    lines = [f"{job.fleet.name}{' (simulated)' * job.fleet.simulated}"]
    for horizon, one in metrics.get("holdout", {}).items():
        lines.append(
            f"  {horizon:>5} ahead, latest data: RMSE {one['rmse']:.3f} °C, persistence "
            f"{one['persistence_rmse']:.3f}; {one['covered']:.0%} inside the interval"
        )
    for way, splits in metrics.get("core", {}).items():
        one = splits.get("holdout") or splits["folds"]
        caveat = "" if one["target"] == "measured core" else "; unvalidated"
        target = "simulated core" if job.fleet.simulated else one["target"]
        lines.append(
            f"  core {way.replace('_', ' ')}: RMSE {one['rmse']:.3f} K against the {target}, "
            f"baseline {one['baseline_rmse']:.3f}{caveat}"
        )
    alarms = pl.read_parquet(job.data("score") / "alarms.parquet", glob=False)
    levels = alarms.drop_nulls("level").group_by("level").len().sort("level")
    counted = ", ".join(f"{count} of level {level}" for level, count in levels.iter_rows())
    return [
        *lines,
        f"  alarms in the data: {counted or 'none'}",
        f"  report: {job.results / 'report.html'}",
    ]
