import threading

import pytest

from tasks.threads import map_in_threads


def test_results_keep_their_order_when_a_later_one_ends_first():
    second_ended = threading.Event()

    def work(number):
        if number == 0:
            assert second_ended.wait(30)
        second_ended.set()
        return -number

    assert list(map_in_threads(work, range(5), 2)) == [0, -1, -2, -3, -4]


@pytest.mark.parametrize("threads", [1, 3])
def test_the_stream_is_read_no_further_than_needed(threads):
    stream = iter(range(10))
    assert next(map_in_threads(str, stream, threads)) == "0"
    assert next(stream) == threads


def test_a_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(map_in_threads(lambda number: 1 / number, [1, 0, 2], 2))
