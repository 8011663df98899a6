"""The commands and their flags."""

from __future__ import annotations

import argparse
from datetime import date
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn

READ_OPTIONS = (
    "format",
    "timezone",
    "vehicle",
    "year",
    "start",
    "date_order",
    "encoding",
    "map",
    "unit",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See `{self.prog} --help`.\n")


class _Pairs(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        column, equals, name = value.rpartition("=")
        if not (column and equals and name):
            parser.error(f"{flag} takes {self.metavar}, not '{value}'")
        setattr(namespace, self.dest, (getattr(namespace, self.dest) or {}) | {column: name})


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is no date like 2021-05-05") from None


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="files, archives or folders"
    )
    add = parser.add_argument_group("read options").add_argument
    add("--format", metavar="NAME", help="detected when left out")
    add("--timezone", metavar="ZONE", help="of times that name none, such as Europe/Berlin")
    add("--vehicle", metavar="ID", help="else the file's column, else its name")
    add("--year", type=int, help="of times that have none")
    add("--start", metavar="TIME", help="what elapsed time counts from")
    add("--date-order", choices=("dmy", "mdy"), help="where 03/04 could be either")
    add("--encoding", metavar="NAME", help="detected when left out")
    add(
        "--map",
        action=_Pairs,
        metavar="COLUMN=NAME",
        help="read COLUMN as NAME; -NAME turns its sign",
    )
    add("--unit", action=_Pairs, metavar="COLUMN=UNIT", help="where the header gives none")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="packtherm", description="Forecasts, core temperature and alarms for battery fleets."
    )
    parser.add_argument("--version", action="version", version=metadata.version("packtherm"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, about: str, *takes: str) -> argparse.ArgumentParser:
        one = commands.add_parser(name, help=about, description=about)
        if "fleet" in takes:
            one.add_argument("fleet", metavar="FLEET")
        if "files" in takes:
            _add_reading(one)
        if "output" in takes:
            one.add_argument(
                "-o",
                "--output",
                type=Path,
                metavar="FILE",
                help=".csv or .parquet; else CSV to stdout",
            )
        return one

    init = command("init", "make a workspace")
    init.add_argument("directory", type=Path, metavar="DIR")
    filling = init.add_mutually_exclusive_group()
    filling.add_argument(
        "--example", action="store_true", help="with a simulated fleet and lab cell"
    )
    filling.add_argument("--dataset", metavar="NAME", help="with a set from `packtherm datasets`")
    command("datasets", "list the public data sets", "output")
    command("read", "show files as the telemetry table", "files", "output")
    command("add", "check files and copy them into a fleet", "fleet", "files")
    command("run", "bring all results up to date (dvc repro)")
    forecast = command("forecast", "forecast with the champions", "fleet", "files", "output")
    forecast.add_argument(
        "--every", type=int, metavar="SECONDS", help="from every clock multiple, not the last row"
    )
    command("alarms", "list the alarms of measured readings", "files", "output")
    command("core", "estimate the core temperature", "fleet", "files", "output")
    nightly = command("nightly", "run the nightly job now")
    nightly.add_argument(
        "--date", type=_day, metavar="YYYY-MM-DD", help="else yesterday and any missed days"
    )
    serve = command("serve", "run Prefect, the nightly schedule and the MLflow UI")
    serve.add_argument("--prefect-port", type=int, default=4200, metavar="PORT")
    serve.add_argument("--mlflow-port", type=int, default=5000, metavar="PORT")
    export = command("export", "write the champions as ONNX", "fleet")
    export.add_argument("-o", "--output", dest="directory", type=Path, required=True, metavar="DIR")
    command("schedule", "run only the schedule, against $PREFECT_API_URL")
    stage = command("stage", "run one pipeline stage; DVC calls this")
    stage.add_argument("address", nargs="?", metavar="STAGE@FLEET")
    return parser
