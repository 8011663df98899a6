"""Packing arrays, and the weights of a model's parts."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from safetensors import numpy as safetensors

from models.protocol import Weights

ARRAYS_FILE = "weights.safetensors"


def pack(arrays: Mapping[str, np.ndarray]) -> dict[str, bytes]:
    plain = {name: np.array(array, order="C") for name, array in arrays.items()}
    return {ARRAYS_FILE: safetensors.save(plain)}


def unpack(weights: Weights) -> dict[str, np.ndarray]:
    return {name: array.copy() for name, array in safetensors.load(weights[ARRAYS_FILE]).items()}


def nest(part: str, weights: Weights) -> dict[str, bytes]:
    return {f"{part}.{name}": content for name, content in weights.items()}


def part_of(part: str, weights: Weights) -> dict[str, bytes]:
    prefix = f"{part}."
    return {n.removeprefix(prefix): one for n, one in weights.items() if n.startswith(prefix)}
