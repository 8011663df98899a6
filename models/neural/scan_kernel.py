"""The selective scan fused for CPUs.

One sample's states stay in cache, and the backward pass computes them again instead of loading
them. The innermost loops run along the width, with `a` given as states by width, so that they
vectorise. They work on small local copies, which the compiler can prove not to overlap.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import float32, int32, njit
from numba.extending import intrinsic

_kernel = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")


@intrinsic
def _bits_as_float(context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(float32))

    return float32(int32), generate


@njit(inline="always", fastmath=True)
def _exp(x: float) -> float:
    """exp for x <= 0, to float32 precision. The C library's would stop the loops vectorising."""
    power = max(x * float32(1.442695041), float32(-60.0))
    whole = np.floor(power + float32(0.5))
    rest = power - whole
    series = float32(1.3400432e-3) * rest + float32(9.6760367e-3)
    series = series * rest + float32(5.5503272e-2)
    series = series * rest + float32(2.4022107e-1)
    series = series * rest + float32(6.9314719e-1)
    series = series * rest + float32(1.0000001)
    return series * _bits_as_float(int32((int32(whole) + int32(127)) << int32(23)))


@functools.cache
def forward_kernel(width: int) -> Callable[..., np.ndarray]:
    """Compiled for one width, so that the innermost loops unroll."""

    @_kernel
    def forward(
        u: np.ndarray, delta: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray
    ) -> np.ndarray:
        samples, tokens, states = b.shape
        y = np.empty_like(u)
        state = np.empty((states, width), np.float32)
        for s in range(samples):
            state[:] = 0
            for t in range(tokens):
                for w in range(width):
                    y[s, t, w] = d[w] * u[s, t, w]
                for n in range(states):
                    write, read = b[s, t, n], c[s, t, n]
                    for w in range(width):
                        step = delta[s, t, w]
                        value = _exp(step * a[n, w]) * state[n, w] + step * u[s, t, w] * write
                        state[n, w] = value
                        y[s, t, w] += value * read
        return y

    return forward


@functools.cache
def backward_kernel(width: int) -> Callable[..., tuple[np.ndarray, ...]]:
    @_kernel
    def backward(
        u: np.ndarray,
        delta: np.ndarray,
        a: np.ndarray,
        b: np.ndarray,
        c: np.ndarray,
        d: np.ndarray,
        d_y: np.ndarray,
    ) -> tuple[np.ndarray, ...]:
        samples, tokens, states = b.shape
        d_u, d_delta, d_a = np.empty_like(u), np.empty_like(u), np.zeros_like(a)
        d_b, d_c, d_d = np.empty_like(b), np.empty_like(c), np.zeros_like(d)
        decay = np.empty((tokens, states, width), np.float32)
        kept = np.empty((tokens, states, width), np.float32)
        state = np.empty((states, width), np.float32)
        step, drive = np.empty(width, np.float32), np.empty(width, np.float32)
        d_step, d_drive = np.empty(width, np.float32), np.empty(width, np.float32)
        for s in range(samples):
            state[:] = 0
            for t in range(tokens):
                for w in range(width):
                    step[w] = delta[s, t, w]
                    drive[w] = delta[s, t, w] * u[s, t, w]
                for n in range(states):
                    write, d_read = b[s, t, n], float32(0)
                    for w in range(width):
                        decay[t, n, w] = _exp(step[w] * a[n, w])
                        carried = decay[t, n, w] * state[n, w]
                        kept[t, n, w] = carried
                        state[n, w] = carried + drive[w] * write
                        d_read += state[n, w] * d_y[s, t, w]
                    d_c[s, t, n] = d_read
            d_state = state
            d_state[:] = 0
            for t in range(tokens - 1, -1, -1):
                for w in range(width):
                    step[w] = delta[s, t, w]
                    drive[w] = delta[s, t, w] * u[s, t, w]
                d_step[:] = 0
                d_drive[:] = 0
                for n in range(states):
                    write, read, d_write = b[s, t, n], c[s, t, n], float32(0)
                    for w in range(width):
                        flow = d_state[n, w] + d_y[s, t, w] * read
                        d_drive[w] += flow * write
                        d_write += flow * drive[w]
                        d_exponent = flow * kept[t, n, w]
                        d_a[n, w] += d_exponent * step[w]
                        d_step[w] += d_exponent * a[n, w]
                        d_state[n, w] = flow * decay[t, n, w]
                    d_b[s, t, n] = d_write
                for w in range(width):
                    d_u[s, t, w] = d_drive[w] * step[w] + d_y[s, t, w] * d[w]
                for w in range(width):
                    d_d[w] += d_y[s, t, w] * u[s, t, w]
                for w in range(width):
                    d_delta[s, t, w] = d_step[w] + d_drive[w] * u[s, t, w]
        return d_u, d_delta, d_a, d_b, d_c, d_d

    return backward
