"""The evaluate flow: judge on the folds, then refit the champions on everything."""

from __future__ import annotations

from pathlib import Path

from prefect import flow

from flows.session import scratch_folder, task_runner
from flows.steps import step
from tasks.core.contest import decide_core
from tasks.evaluation.contest import CHAMPIONS, Contest
from tasks.files import atomic_folder, read_json
from tasks.stages.evaluate import write_results
from tasks.training.fitting import fit_everything
from tasks.training.results import stage_sample
from tasks.training.sample import Sample
from tasks.workspace import Job, Workspace


def evaluate(job: Job) -> None:
    runner = task_runner(job.workspace, worth_processes=False)
    evaluate_flow.with_options(task_runner=runner)(job.workspace.root, job.fleet.name)


@flow(name="evaluate", flow_run_name="evaluate {fleet}")
def evaluate_flow(root: Path, fleet: str) -> None:
    job = Workspace(root).fleet(fleet)
    plan, trained = (
        read_json(job.data("window") / "plan.json"),
        read_json(job.data("train") / "trained.json"),
    )
    job.say("evaluate: choosing champions on the folds")
    with (
        scratch_folder(job.workspace, fleet) as scratch,
        atomic_folder(job.data("evaluate")) as folder,
    ):
        contest = None
        if plan["forecast"]:
            stage_sample(job, scratch)
            contest = Contest(job, Sample.load(scratch))
            job.say(f"evaluate: refitting {', '.join(contest.to_refit())} on everything")
            refits = {
                name: step(fit_everything).submit(scratch, spec)
                for name, spec in contest.to_refit().items()
            }
            weights = {name: future.result() for name, future in refits.items()}
            contest.save_champions(folder / CHAMPIONS, weights, trained["data_hash"])
        core_board = decide_core(job, folder, trained["data_hash"]) if plan["core"] else None
        write_results(job, folder, contest, core_board)
