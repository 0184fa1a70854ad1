import threading
from contextlib import closing

import pytest

from vepcore import threads
from vepcore.threads import on_cores


@pytest.mark.parametrize("n_cores", [1, 3])
def test_results_keep_their_order_and_errors_reach_the_caller(n_cores, monkeypatch):
    monkeypatch.setattr(threads, "cpu_count", lambda: n_cores)
    assert list(on_cores(lambda x: x * x, range(20))) == [x * x for x in range(20)]
    assert list(on_cores(str, [])) == []
    with pytest.raises(ZeroDivisionError):
        list(on_cores(lambda x: 1 / x, [1, 0, 2]))


def test_items_run_side_by_side_and_the_rest_is_dropped_when_the_caller_stops(monkeypatch):
    monkeypatch.setattr(threads, "cpu_count", lambda: 2)
    both, begun = threading.Barrier(2, timeout=60), []

    def work(item):
        begun.append(item)
        return both.wait() if item < 2 else threading.Event().wait(0.2)

    with closing(on_cores(work, range(500))) as results:
        next(results)
    assert 2 <= len(begun) < 500
