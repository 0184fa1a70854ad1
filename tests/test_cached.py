from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from vepcore.cached import cached_property


def test_two_instances_compute_side_by_side_and_each_only_once():
    both = Barrier(2, timeout=10)

    class Visit:
        @cached_property
        def place(self):
            return both.wait()

    visits = [Visit(), Visit()]
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda visit: visit.place, visits))
    assert sorted(places) == [0, 1]
    assert [visit.place for visit in visits] == places
