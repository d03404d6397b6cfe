"""Long work gives way to quick work."""

import threading

from optiscope import turns


def test_long_work_waits_until_the_quick_work_is_done(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_PAUSE", 60)
    monkeypatch.setattr(turns, "QUICK", 60)
    shared, order = turns.Turns(), []

    def long_work():
        with shared.working():
            shared.give_way()
            order.append("long")

    with shared.working():
        other = threading.Thread(target=long_work)
        other.start()
        other.join(0.05)
        order.append("quick")
    other.join()
    assert order == ["quick", "long"]


def test_long_work_waits_neither_for_itself_nor_for_other_long_work(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_PAUSE", 600)
    shared = turns.Turns()
    with shared.working():
        shared.give_way()
        monkeypatch.setattr(turns, "QUICK", 0)
        other = threading.Thread(target=shared.give_way, daemon=True)
        other.start()
        other.join(30)
        assert not other.is_alive()
