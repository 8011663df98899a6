"""Registering models, moving their aliases and pruning old versions."""

from __future__ import annotations

import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from tasks.bundle import INDEX
from tasks.errors import InputError
from tasks.files import folder_sha256, read_json, write_json
from tasks.registry.store import CHAMPION, PREVIOUS, Store, model_name

# Stored models name this module, so it can never move.
LOADER = "packtherm.mlflow_model"
BUNDLE, SERVES = "bundle", "serves.json"


@contextmanager
def active_run(store: Store, fleet: str, name: str, tags: Mapping[str, str]) -> Iterator[str]:
    """MLflow logs models only through its global state, which is put back afterwards."""
    mlflow = store.mlflow
    # Setting the address sets $MLFLOW_TRACKING_URI too; setting None clears it again.
    before = os.environ.get("MLFLOW_TRACKING_URI")
    mlflow.set_tracking_uri(store.uri)
    try:
        with mlflow.start_run(
            experiment_id=store.experiment(fleet), run_name=name, tags=dict(tags)
        ) as run:
            yield str(run.info.run_id)
    finally:
        mlflow.set_tracking_uri(before)


def crown(
    store: Store, run_id: str, fleet: str, probe: str | None, bundle: Path, facts: Mapping[str, Any]
) -> str:
    """Register the bundle as a new version and make it champion; the former becomes `previous`."""
    client, name, content = store.client, model_name(fleet, probe), read_json(bundle / INDEX)
    identity = {"fleet": fleet} | ({} if probe is None else {"probe": probe})
    former = _registered(store, name, identity).aliases.get(CHAMPION)
    about = {key: value for key, value in content["about"].items() if not isinstance(value, dict)}
    shown = {**identity, "method": content["name"], **about, **facts}
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        shutil.copytree(bundle, Path(scratch, BUNDLE))
        write_json(Path(scratch, BUNDLE, SERVES), identity)
        logged = store.mlflow.pyfunc.log_model(
            name="model",
            loader_module=LOADER,
            data_path=str(Path(scratch, BUNDLE)),
            pip_requirements=[f"packtherm=={metadata.version('packtherm')}"],
        )
    tags = {key: str(value) for key, value in shown.items()}
    hidden = {"digest": folder_sha256(bundle), "replaced": str(former or "")}
    description = _description(shown)
    version = client.create_model_version(
        name,
        logged.model_uri,
        run_id,
        tags | hidden,
        description=description,
        model_id=logged.model_id,
    ).version
    if former:
        client.set_registered_model_alias(name, PREVIOUS, former)
    client.set_registered_model_alias(name, CHAMPION, version)
    client.update_registered_model(name, description)
    client.set_registered_model_tag(name, "method", tags["method"])
    return str(version)


def _registered(store: Store, name: str, identity: dict[str, str]) -> Any:
    try:
        model = store.client.get_registered_model(name)
    except store.mlflow.exceptions.MlflowException as error:
        if error.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise
        return store.client.create_registered_model(name, identity)
    if model.tags.get("fleet") != identity["fleet"]:
        raise InputError(
            f"{store.workspace.params_file}: the model name '{name}' is taken by something other "
            f"than fleet '{identity['fleet']}'. Rename the fleet."
        )
    return model


def _description(shown: Mapping[str, Any]) -> str:
    # The page renders Markdown, in which a probe's name must stay text.
    probe = str(shown.get("probe", "core")).replace("`", "'").replace("\n", " ")
    lines = [
        f"Fleet `{shown['fleet']}`, probe `{probe}`, method `{shown['method']}`.",
        f"Learnt from {'simulated ' * shown['simulated']}data of "
        f"{shown['data_from']} to {shown['data_until']}.",
    ]
    for key, value in shown.items():
        if key.startswith("rmse_"):
            peer = next(name for name in ("persistence", "baseline") if f"{name}_{key}" in shown)
            lines.append(f"RMSE {key[5:]}: {value:.3f} °C, {peer} {shown[f'{peer}_{key}']:.3f} °C.")
    return "\n\n".join([*lines, str(shown.get("why", ""))]).strip()


def prune(store: Store, fleet: str, keep: int) -> int:
    """Delete all but each model's newest versions. One with an alias always stays."""
    deleted = 0
    for model in store.registered(fleet).values():
        versions = store.client.search_model_versions(f'name = "{model.name}"')
        aliased = {str(number) for number in model.aliases.values()}
        for version in sorted(versions, key=lambda one: -int(one.version))[keep:]:
            if str(version.version) not in aliased:
                folder = store.local_folder(version)
                store.client.delete_model_version(model.name, version.version)
                if version.source.startswith("models:/m-"):
                    store.client.delete_logged_model(version.source.removeprefix("models:/"))
                if folder and folder.is_relative_to(store.workspace.root):
                    shutil.rmtree(folder, ignore_errors=True)
                deleted += 1
    return deleted
