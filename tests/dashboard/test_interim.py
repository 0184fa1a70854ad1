import pytest

from vepcore.dashboard.shell import interim as module
from vepcore.dashboard.shell.interim import interim


@pytest.mark.parametrize(
    ("times", "expected"),
    [([0.1, 0.2, 0.3], []), ([0.6, 1.0, 2.7, 3.0], [(0.6, " so far 1"), (2.7, " so far 2")])],
)
def test_only_slow_work_is_drawn_and_not_too_often(times, expected, monkeypatch):
    now, drawn = 0.0, []
    monkeypatch.setattr(module, "monotonic", lambda: now)
    with interim(lambda *shown: drawn.append(shown)) as arrived:
        for now in times:
            arrived(now)
    assert drawn == expected
