import subprocess
import sys

import pytest

from tests.support import command, telemetry

HEAVY = {"torch", "mlflow", "prefect", "great_expectations"}


@pytest.mark.parametrize("arguments", [["--help"], ["read", "a.csv"], ["alarms", "a.csv"]])
def test_quick_commands_import_nothing_heavy(arguments, tmp_path):
    telemetry(a=[20, 21]).write_csv(tmp_path / "a.csv")
    call = [sys.executable, "-X", "importtime", "-m", "packtherm", *arguments]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(
            call, capture_output=True, text=True, check=True
        ).stderr.splitlines()
    }
    assert "packtherm.cli" in imported
    assert not imported & HEAVY


@pytest.mark.parametrize(
    "arguments",
    [
        ["read", "missing.csv"],
        ["run"],
        ["nightly", "--date", "soon"],
        ["init", "w", "--dataset", "x"],
        ["read", ".", "--map", "x"],
        ["read", ".", "-o", "a.txt"],
        [],
    ],
)
def test_bad_input_is_one_line_and_status_2(arguments, tmp_path):
    done = command(tmp_path, *arguments)
    assert (done.returncode, len(done.stderr.splitlines()), done.stdout) == (2, 1, "")


def test_a_closed_pipe_is_no_failure(tmp_path):
    telemetry(a=[20] * 20_000).write_csv(tmp_path / "a.csv")
    call = [sys.executable, "-m", "packtherm", "read", "a.csv"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"failed" not in process.stderr.read()
    assert process.returncode == 0
