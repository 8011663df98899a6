"""The selective scan fused for CPUs.

One sample's states stay in cache, and the backward pass computes them again instead of loading
them. Arrays are contiguous float32, and the width is a multiple of `LANES`.
"""

from __future__ import annotations

import math

import numpy as np
from numba import njit

from models.neural.lanes import LANES, exp2, load, spread, store, total

_kernel = njit(cache=True, nogil=True, error_model="numpy")
# Steps are scaled by this once, so that each state needs only the cheaper power of 2.
_LOG2_E = math.log2(math.e)


@_kernel
def _scratch(size: int) -> np.ndarray:
    """Starts on a cache line, so that no load or store has to touch two."""
    room = np.empty(size + LANES, np.float32)
    skip = -(np.intp(room.ctypes.data) // 4) % LANES
    return room[skip : skip + size]


@_kernel
def _by_state(a: np.ndarray) -> np.ndarray:
    rates = _scratch(a.size)
    for w, n in np.ndindex(a.shape):
        rates[n * len(a) + w] = a[w, n]
    return rates


@_kernel
def forward_kernel(
    u: np.ndarray, delta: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray
) -> np.ndarray:
    (samples, tokens, states), width = b.shape, len(d)
    agree = u.shape == delta.shape == (samples, tokens, width) and b.shape == c.shape
    if not agree or a.shape != (width, states) or width % LANES:
        raise ValueError("the scan's shapes do not agree")
    y, state, rates = np.empty_like(u), _scratch(a.size), _by_state(a)
    for s in range(samples):
        state[:] = 0
        for t in range(tokens):
            for w in range(0, width, LANES):
                at = (s * tokens + t) * width + w
                step, signal = load(delta, at), load(u, at)
                drive, out = step * signal, load(d, w) * signal
                scaled = step * spread(_LOG2_E)
                for n in range(states):
                    cell = n * width + w
                    kept = exp2(scaled * load(rates, cell)) * load(state, cell)
                    value = kept + drive * spread(b[s, t, n])
                    store(state, cell, value)
                    out = out + value * spread(c[s, t, n])
                store(y, at, out)
    return y


@_kernel
def backward_kernel(
    u: np.ndarray,
    delta: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    c: np.ndarray,
    d: np.ndarray,
    d_y: np.ndarray,
) -> tuple[np.ndarray, ...]:
    (samples, tokens, states), width = b.shape, len(d)
    d_u, d_delta = np.empty_like(u), np.empty_like(u)
    d_b, d_c, d_d = np.empty_like(b), np.empty_like(c), np.zeros_like(d)
    rates, d_a, d_state = _by_state(a), _scratch(a.size), _scratch(a.size)
    before, decays = _scratch((tokens + 1) * a.size), _scratch(tokens * a.size)
    d_writes, d_reads = _scratch(states * LANES), _scratch(states * LANES)
    zero = spread(0)
    d_a[:] = before[: a.size] = d_writes[:] = d_reads[:] = 0
    for s in range(samples):
        for t in range(tokens):
            for w in range(0, width, LANES):
                at = (s * tokens + t) * width + w
                step, d_out = load(delta, at), load(d_y, at)
                drive, scaled = step * load(u, at), step * spread(_LOG2_E)
                for n in range(states):
                    cell = w * states + n * LANES + t * a.size
                    decay = exp2(scaled * load(rates, n * width + w))
                    value = decay * load(before, cell) + drive * spread(b[s, t, n])
                    store(decays, cell, decay)
                    store(before, cell + a.size, value)
                    store(d_reads, n * LANES, load(d_reads, n * LANES) + value * d_out)
            for n in range(states):
                d_c[s, t, n] = total(load(d_reads, n * LANES))
                store(d_reads, n * LANES, zero)
        d_state[:] = 0
        for t in range(tokens - 1, -1, -1):
            for w in range(0, width, LANES):
                at = (s * tokens + t) * width + w
                step, signal, d_out = load(delta, at), load(u, at), load(d_y, at)
                drive, d_step, d_drive = step * signal, zero, zero
                for n in range(states):
                    own, cell = n * width + w, w * states + n * LANES + t * a.size
                    flow = load(d_state, own) + d_out * spread(c[s, t, n])
                    d_drive = d_drive + flow * spread(b[s, t, n])
                    store(d_writes, n * LANES, load(d_writes, n * LANES) + flow * drive)
                    flow = flow * load(decays, cell)
                    store(d_state, own, flow)
                    d_exponent = flow * load(before, cell)
                    store(d_a, own, load(d_a, own) + d_exponent * step)
                    d_step = d_step + d_exponent * load(rates, own)
                store(d_u, at, d_drive * step + d_out * load(d, w))
                store(d_delta, at, d_step + d_drive * signal)
                store(d_d, w, load(d_d, w) + d_out * signal)
            for n in range(states):
                d_b[s, t, n] = total(load(d_writes, n * LANES))
                store(d_writes, n * LANES, zero)
    return d_u, d_delta, d_a.reshape(states, width).T.copy(), d_b, d_c, d_d
