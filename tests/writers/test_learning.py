"""Building a profile holds up no other request, is done once, and keeps what it has learnt by its deadline."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from starlette.testclient import TestClient

from inkmesh import DeadlineError, Recognizer
from inkmesh.asgi import create_app
from inkmesh_app.writers import Writers, profiles
from inkmesh_app.writers.records import Quotas
from tests.service.helpers import best, page
from tests.support import LOCAL_KEY, PERSON, TEN, bearer, wait_for
from tests.writers.test_storage import MEI, record


def test_reads_that_wait_for_one_profile_hold_no_thread(tmp_path, monkeypatch):
    app = create_app(database=f"sqlite:///{tmp_path}/writers.db", threads=2, deadline=600, log_level="warning")
    client = TestClient(app, headers=bearer(LOCAL_KEY))
    for writer, labels in (("slow", "☃☃"), ("other", "☂")):
        samples = [{"label": label, "strokes": TEN} for label in labels]
        client.post(f"/v1/writers/{writer}/samples", json={"samples": samples}).raise_for_status()
    release, learnt, learn = threading.Event(), [], Recognizer.learn

    def slowly(self, samples, **keywords):
        samples = list(samples)
        learnt.append(samples[0].label)
        assert len(samples) == 1 or release.wait(120)
        return learn(self, samples, **keywords)

    monkeypatch.setattr(Recognizer, "learn", slowly)
    with ThreadPoolExecutor(6) as pool:
        try:
            waiting = [
                pool.submit(client.post, "/v1/recognize", json={"strokes": TEN, "writer": "slow"}) for _ in "123456"
            ]
            wait_for(lambda: learnt)
            assert len(best(client.post("/v1/recognize", json={"strokes": page(1, 6)}))) == 6
            assert "☂" in client.post("/v1/recognize", json={"strokes": TEN, "writer": "other"}).text
            assert not any(future.done() for future in waiting)
        finally:
            release.set()
    assert all("☃" in future.result().text for future in waiting)
    assert learnt == ["☃", "☂"]


def test_learning_goes_on_from_where_its_deadline_stopped_it(recognizer, tmp_path, monkeypatch):
    monkeypatch.setattr(profiles, "_SLICE_CHARACTERS", 2)
    slices, learn = [], Recognizer.learn

    def late_in_the_second_slice(self, samples, **keywords):
        samples = list(samples)
        slices.append("".join(sample.label for sample in samples))
        return learn(self, samples, **keywords | ({"deadline": 0.0} if len(slices) == 2 else {}))

    monkeypatch.setattr(Recognizer, "learn", late_in_the_second_slice)
    with closing(Writers(f"sqlite:///{tmp_path}/writers.db", Quotas())) as writers:
        writers.add(MEI, [record(label, PERSON) for label in "☀☁☂☃☄"])
        with pytest.raises(DeadlineError):
            writers.learn(MEI, recognizer, deadline=np.inf)
        assert writers.learnt(MEI, recognizer) is None
        profile = writers.learn(MEI, recognizer, deadline=np.inf).profile
        assert writers.learnt(MEI, recognizer).profile is profile
    assert slices == ["☀☁", "☂☃", "☂☃", "☄"]
    assert set(profile.new_labels) == set("☀☁☂☃☄")


def test_a_stored_tangle_spoils_none_of_the_writers_reads(client):
    tangle = [np.random.default_rng(0).integers(0, 1000, (20_000, 2)).tolist()]
    samples = [{"label": "明天", "strokes": tangle}, {"label": "☃", "strokes": TEN}]
    client.post("/v1/writers/tangler/samples", json={"samples": samples}).raise_for_status()
    assert "☃" in client.post("/v1/recognize", json={"strokes": TEN, "writer": "tangler"}).text
