from concurrent.futures import ThreadPoolExecutor

from aed_core.ui.solving import turns


def seen_by_another_visitor():
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(turns.others_are_drawing).result()


def test_a_page_holds_others_back_only_while_it_is_drawn_and_not_for_long(monkeypatch):
    monkeypatch.setattr(turns, "_SLOW_SECONDS", 3_600)
    with turns.drawing_a_page():
        assert seen_by_another_visitor() and not turns.others_are_drawing()
    assert not seen_by_another_visitor()
    monkeypatch.setattr(turns, "_SLOW_SECONDS", 0)
    with turns.drawing_a_page():
        assert not seen_by_another_visitor()
