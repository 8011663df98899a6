"""Write the checkout's and the studies' DVC files from the product's stages: `make pipelines`."""

from __future__ import annotations

from pathlib import Path

from tasks.creation import DVC_CONFIG, DVC_IGNORE
from tasks.params.editing import EXAMPLE, TEMPLATE, with_fleets
from tasks.params.loading import read_yaml
from tasks.stages.graph import as_yaml, dvc_stages, dvc_yaml

ROOT = Path(__file__).resolve().parents[1]


def generated() -> dict[Path, str]:
    files = {
        ROOT / "dvc.yaml": dvc_yaml(),
        ROOT / "params.yaml": with_fleets(TEMPLATE, read_yaml(EXAMPLE, "rt")),
        ROOT / ".dvc" / "config": DVC_CONFIG,
        ROOT / ".dvcignore": DVC_IGNORE,
    }
    for study in sorted(path.parent for path in ROOT.glob("studies/*/params.yaml")):
        own = sorted(
            path.name
            for path in study.iterdir()
            if path.suffix == ".py" or path.name == "study.yaml"
        )
        tables = {
            "cmd": f"PYTHONPATH=../.. python -m studies.{study.name}.tables",
            "deps": [*own, "data/prepare", "data/evaluate", "data/register"],
            "outs": [{"results/tables.md": {"cache": False}}],
        }
        header = "# The product's stages and one more. Written by `make pipelines`.\n"
        files[study / "dvc.yaml"] = header + as_yaml(dvc_stages() | {"tables": tables})
        files[study / ".dvc" / "config"] = DVC_CONFIG
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
