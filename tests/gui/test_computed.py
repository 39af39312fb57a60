"""The one mechanism that decides what is stale."""

import threading
from dataclasses import replace

import pytest

from mmpps.errors import InputError
from mmpps.gui.worker import threads_ended
from tests.gui.driving import PATIENCE, wait_until


def set_threshold(session, value):
    session.edit("Threshold", replace(session.project, threshold=value))


def double(number, _progress):
    if number > 100:
        raise InputError("That is too many.")
    return 2 * number


@pytest.fixture
def result(session):
    set_threshold(session, 5)
    return session.computed(session, "double", lambda: session.project.threshold)


@pytest.fixture
def endings(result):
    seen = []
    result.ended.connect(lambda: seen.append((result.status, result.value, result.refusal)))
    return seen


def test_the_work_is_done_once_on_another_thread(result, endings, session, settle):
    threads = []

    def work(number, progress):
        threads.append(threading.current_thread())
        return double(number, progress)

    for _ in range(2):
        result.request(work)
        result.request(work)
        settle(session)
        session.edit("Other", replace(session.project, notes=session.project.notes + "x"))
    assert endings == [("ready", 10, "")] and result.value == 10
    assert len(threads) == 1 and threads[0] is not threading.main_thread()


def test_nothing_is_started_without_inputs(result, session):
    set_threshold(session, None)
    result.request(double)
    result.start(double)
    assert result.status == "new" and not result.is_due() and not session.worker.running()


def test_values_have_gone_down_a_chain_before_an_earlier_listener_hears(session, settle):
    set_threshold(session, 5)
    seen = []
    session.changed.connect(lambda: seen.append((first.value, second.value)))
    first = session.computed(session, "first", lambda: session.project.threshold)
    second = session.computed(session, "second", lambda: first.value)
    first.ended.connect(lambda: second.request(double))
    first.request(double)
    settle(session)
    assert second.value == 20
    set_threshold(session, 6)
    assert seen == [(None, None)]


def test_work_that_has_finished_is_not_delivered_to_other_inputs(result, endings, session, settle):
    result.request(double)
    assert threads_ended(PATIENCE)
    set_threshold(session, 6)
    settle(session)
    assert (endings, result.value) == ([], None)
    result.request(double)
    settle(session)
    assert endings == [("ready", 12, "")]


def test_a_change_stops_the_work_in_hand(result, endings, session):
    def endless(_number, progress):
        while True:
            progress(0.5)

    result.request(endless)
    set_threshold(session, 6)
    assert threads_ended(PATIENCE) and result.is_due() and not endings


def test_cancel_holds_until_the_work_is_started_again(result, endings, session, settle):
    result.request(double, "Doubling")
    session.worker.cancel()
    result.request(double)
    assert endings == [("stopped", None, "")] and not session.worker.running()
    result.start(double)
    settle(session)
    assert result.value == 10


def test_a_refusal_holds_until_the_inputs_change(result, endings, session, settle):
    set_threshold(session, 101)
    result.request(double)
    settle(session)
    assert endings == [("refused", None, "That is too many.")] and not result.is_due()
    session.undo.undo()
    assert result.is_due() and not result.refusal


def test_work_that_breaks_is_stopped_and_its_error_is_raised(result, endings, qtbot):
    with qtbot.captureExceptions() as errors:
        result.request(lambda number, _: number / 0)
        wait_until(lambda: errors)
    assert endings == [("stopped", None, "")] and errors[0][0] is ZeroDivisionError


def test_a_value_that_is_put_takes_the_place_of_the_work(result, endings, session, settle):
    result.request(double)
    result.put(7)
    settle(session)
    assert (result.value, endings) == (7, [])
    set_threshold(session, 6)
    assert result.value is None
