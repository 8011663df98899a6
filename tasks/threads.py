"""Work in threads on a stream that is too large to hold."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


def map_in_threads(
    work: Callable[[Given], Made], stream: Iterable[Given], threads: int
) -> Iterator[Made]:
    """In order. Unlike `Executor.map`, it takes only as many items at once as it has threads."""
    running: deque[Future[Made]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for given in stream:
            running.append(pool.submit(work, given))
            if len(running) == threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
