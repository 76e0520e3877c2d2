"""Assessments that wait together."""

import asyncio

from geodata.errors import InputError
from pipelines.models.request import AssessRequest
from service.api import calls
from service.api.queues import MOST_GATHERED, Gathering, Queue


def gathered(items, cancelled=(), longest=100):
    """The batches that a single worker gets, and each caller's answer. The work doubles a number, and refuses 13."""

    async def run():
        batches, all_waiting = [], asyncio.Event()

        async def work(batch):
            await all_waiting.wait()
            batches.append(batch)
            return [ValueError(item) if item == 13 else 2 * item for item in batch]

        gathering = Gathering(Queue(1, longest, 1), work)
        asked = [asyncio.create_task(gathering.answer(item)) for item in items]
        # One pass of the loop lets each caller take its place, and another gives the first batch its turn.
        for _ in range(2):
            await asyncio.sleep(0)
        for number in cancelled:
            asked[number].cancel()
        all_waiting.set()
        return batches, await asyncio.gather(*asked, return_exceptions=True)

    return asyncio.run(run())


def test_the_oldest_go_first_and_each_gets_its_own_answer():
    batches, answers = gathered(range(20))
    assert [item for batch in batches for item in batch] == list(range(20))
    assert max(map(len, batches)) == MOST_GATHERED
    assert isinstance(answers.pop(13), ValueError)
    assert answers == [2 * item for item in range(20) if item != 13]


def test_a_caller_that_goes_is_dropped_and_takes_no_other_with_it():
    batches, answers = gathered(range(12), cancelled=(0, 11))
    assert 11 not in batches[-1]
    assert answers[1:11] == [2 * item for item in range(1, 11)]


def test_a_full_queue_refuses_only_the_latest():
    _, answers = gathered(range(4), longest=3)
    assert answers[:3] == [0, 2, 4]
    assert answers[3].code == "busy"


def test_a_fault_or_a_refusal_costs_only_its_own_request(tmp_path, monkeypatch):
    real = calls.assess_as_json
    monkeypatch.setattr(
        calls,
        "assess_as_json",
        lambda some, data: 1 / 0 if any(one.height_m == 13 for one in some) else real(some, data),
    )
    places = (121.5, 31.2, 30), (121.5, 31.2, 13), (31.2, 121.5, 30)
    requests = [AssessRequest(lon=lon, lat=lat, height_m=height_m) for lon, lat, height_m in places]
    assert [type(one) for one in calls.assess_together(tmp_path, requests)] == [bytes, ZeroDivisionError, InputError]
