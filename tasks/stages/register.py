"""Bring the store in line with the pipeline's results. It always runs, and repeats nothing."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import polars as pl

from tasks.evaluation.contest import CHAMPIONS
from tasks.files import atomic_folder, folder_sha256, read_json, write_json
from tasks.registry import runs
from tasks.registry.store import CHAMPION, Store, model_name
from tasks.registry.versions import active_run, crown
from tasks.workspace import Job

# The pipeline's last bundle for a model. While it stands, a nightly promotion is left alone.
APPLIED = "pipeline_digest"


def register(job: Job) -> None:
    store, fleet, source = Store(job.workspace), job.fleet.name, job.data("evaluate")
    digest = folder_sha256(source)
    if not runs.has_runs(store, fleet, digest):
        _log_runs(job, store, digest)
    wanted = {} if job.fleet.leaks else _wanted(source)
    registered = store.registered(fleet)
    digests = {folder: folder_sha256(folder) for folder, _ in wanted.values()}
    due = [
        p
        for p, (folder, _) in wanted.items()
        if not _is_current(store, registered.get(p), digests[folder])
    ]
    if due:
        job.say(f"register: {len(due)} champions")
        with active_run(store, fleet, CHAMPIONS, {"simulated": str(job.fleet.simulated)}) as run_id:
            for probe in due:
                crown(store, run_id, fleet, probe, *wanted[probe])
                store.client.set_registered_model_tag(
                    model_name(fleet, probe), APPLIED, digests[wanted[probe][0]]
                )
    if job.fleet.leaks:
        job.say("register: nothing, as decompose.centred lets these models read the future")
    with atomic_folder(job.data("register")) as folder:
        write_json(
            folder / "models.json",
            {model_name(fleet, p): digests[f] for p, (f, _) in wanted.items()},
        )


def _is_current(store: Store, model: Any, digest: str) -> bool:
    if model is None or model.tags.get(APPLIED) != digest or CHAMPION not in model.aliases:
        return False
    folder = store.local_folder(store.client.get_model_version(model.name, model.aliases[CHAMPION]))
    return folder is None or folder.exists()


def _wanted(source: Path) -> dict[str | None, tuple[Path, dict[str, Any]]]:
    """Each probe's bundle, and the errors to show beside it."""
    wanted: dict[str | None, tuple[Path, dict[str, Any]]] = {}
    if (source / "core").exists():
        labels = read_json(source / "core" / "model.json")["labels"]
        why = "Best on the folds." if labels == "measured" else "Unvalidated: no core was measured."
        wanted[None] = (source / "core", {"why": why})
    for row in pl.read_parquet(source / "champions.parquet", glob=False).iter_rows(named=True):
        if row.get("inputs"):
            facts, suffix, peer = wanted[None][1], row["inputs"], "baseline"
            suffix += "_against_" + row["target"].replace(" ", "_")
        else:
            entry = (source / CHAMPIONS / row["model"], {"why": "Chosen on the folds."})
            facts, suffix, peer = (
                wanted.setdefault(row["probe"], entry)[1],
                f"{row['horizon_s']}s",
                "persistence",
            )
        if row["rmse"] is not None:
            facts |= {f"rmse_{suffix}": row["rmse"], f"{peer}_rmse_{suffix}": row[f"{peer}_rmse"]}
    return wanted


def _log_runs(job: Job, store: Store, digest: str) -> None:
    source, trained = job.data("evaluate"), job.data("train")
    board = pl.read_parquet(source / "leaderboard.parquet", glob=False)
    is_core = pl.col("inputs").is_not_null() if "inputs" in board else pl.lit(False)
    data_hash, settings = read_json(trained / "trained.json")["data_hash"], job.fleet.settings
    shared = {"data_hash": data_hash, "folds": settings.window.folds}
    shared |= {
        f"{section}.{key}": value
        for section, content in job.fleet.recipe().items()
        for key, value in (content.items() if isinstance(content, dict) else ())
    }
    tags = {"fleet": job.fleet.name, "simulated": str(job.fleet.simulated), "data_hash": data_hash}
    tags |= {"reads_the_future": str(job.fleet.leaks)}
    candidates = [
        (name, name, spec, ~is_core) for name, spec in read_json(source / "specs.json", {}).items()
    ]
    core_specs = read_json(trained / "core.json", {"specs": {}})["specs"]
    candidates += [(f"core.{name}", name, spec, is_core) for name, spec in core_specs.items()]
    for title, name, spec, which in candidates:
        fits = read_json(trained / f"{title}.json", [])
        rows = board.filter(which, model=name)
        run_id = runs.log_model_run(store, job.fleet.name, title, spec | shared, rows, fits, tags)
    store.client.set_tag(run_id, "completes", digest)
