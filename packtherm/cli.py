"""The `packtherm` command. Exit status: 0 done, 2 bad input or usage, 1 anything else."""

from __future__ import annotations

import argparse
import io
import logging
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from packtherm import api
from packtherm.arguments import READ_OPTIONS, build_parser
from tasks.errors import ERROR_PREFIX, InputError

if TYPE_CHECKING:
    import polars as pl


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    handler = logging.StreamHandler(sys.stderr)
    api.log.addHandler(handler)
    api.log.setLevel(logging.INFO)
    api.log.propagate = False
    try:
        return _dispatch(arguments) or 0
    except InputError as error:
        print(ERROR_PREFIX + " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader of our output, such as `head`, has all it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (OSError, RuntimeError) as error:
        print(f"packtherm: failed: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 1
    finally:
        api.log.removeHandler(handler)
        api.log.propagate = True


def _dispatch(given: argparse.Namespace) -> int | None:
    options = {
        name: value for name in READ_OPTIONS if (value := getattr(given, name, None)) is not None
    }
    match given.command:
        case "init":
            root = api.init(given.directory, example=given.example, dataset=given.dataset)
            step = "run" if given.example or given.dataset else "add FLEET FILE..."
            print(f"Made {root}. In it, next: packtherm {step}")
        case "add":
            copies = api.add(given.fleet, given.files, **options)
            print(f"Added {len(copies)} files to fleet {given.fleet}. Next: packtherm run")
        case "run":
            print(api.run())
        case "serve":
            api.serve(prefect_port=given.prefect_port, mlflow_port=given.mlflow_port)
        case "datasets":
            _deliver([api.datasets()], given.output)
        case "export":
            _deliver([api.export(given.fleet, given.directory)], None)
        case "read" | "alarms" | "forecast" | "core":
            _deliver(_table(given, options), given.output, given.files)
        case _:
            return _run_flows(given)
    return None


def _table(given: argparse.Namespace, options: dict[str, Any]) -> Iterable[pl.DataFrame]:
    """In parts, so that a large table is never held whole."""
    from tasks import requests

    match given.command:
        case "forecast":
            return requests.forecast(given.fleet, given.files, given.every, None, options)
        case "core":
            return requests.core(given.fleet, given.files, None, options)
        case "alarms":
            return requests.alarms(given.files, None, options)
    return requests.read(given.files, None, options)


def _deliver(
    parts: Iterable[pl.DataFrame], output: Path | None, inputs: Sequence[Path] = ()
) -> None:
    from tasks import tables

    if output:
        tables.check_output(output, inputs)
        tables.write_table(parts, output)
        return
    for at, part in enumerate(parts):
        # Python does the writing, since polars hides a closed pipe inside a plain OSError.
        tables.write_csv(part, text := io.BytesIO(), header=not at)
        sys.stdout.buffer.write(text.getbuffer())
    sys.stdout.flush()


def _run_flows(given: argparse.Namespace) -> int | None:
    from flows import launch
    from tasks.workspace import Workspace

    workspace = Workspace.require()
    if given.command == "nightly":
        return 0 if launch.run_nightly(workspace, given.date) else 1
    if given.command == "schedule":
        launch.run_schedule(workspace)
    else:
        launch.run_stage(workspace, given.address or os.environ.get("DVC_STAGE", ""))
    return None
