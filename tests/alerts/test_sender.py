from contextlib import closing

import msgspec
import pytest
import redis

from gridsettle_alerts.sender import REFUSALS_BEFORE_DROPPING, Sender
from gridsettle_alerts.store import queue_key
from gridsettle_alerts.webhook import DeliveryError, Webhook
from tests.support.events import REGIME
from tests.support.live import free_port

RULE = "rejected-events"


def fire(live, watching):
    live.redis.xadd(watching.keys.rejected, {"__data__": "{}"})
    (alert,) = watching.turn()
    return alert


@pytest.fixture
def sender(live, watching, receiver):
    """With a firing and its resolution in the queue."""
    watching.start(REGIME, RULE, webhook=True)
    fire(live, watching)
    watching.turn(after="2h")
    with closing(Webhook(receiver.url, "made-up-token", live.namespace)) as webhook:
        yield Sender(live.redis, watching.keys, webhook, 30, watching.metrics)


def statuses(receiver):
    return [body["status"] for body in receiver.accepted]


def test_each_entry_of_the_stream_is_posted_once_and_in_order(live, watching, sender, receiver):
    for _ in range(4):
        sender.deliver()
    stream = watching.stream()
    assert receiver.accepted == [
        {"namespace": live.namespace, **msgspec.to_builtins(alert)} for alert in stream
    ]
    assert [(each["Authorization"], each["Idempotency-Key"]) for each in receiver.headers] == [
        ("Bearer made-up-token", f"{stream[0].id}-{status}") for status in ("firing", "resolved")
    ]


def test_failures_are_tried_again_after_ever_longer_pauses(sender, receiver, caplog):
    elsewhere = {"Location": f"{receiver.url}/elsewhere"}
    receiver.answers = [(500, {}), (401, {}), (307, elsewhere), (429, {"Retry-After": "7"})]
    receiver.answers += [(503, {})] * 5
    assert [sender.deliver() for _ in range(11)] == [0.5, 1, 2, 7, 8, 16, 32, 60, 60, 0, 0]
    assert statuses(receiver) == ["firing", "resolved"]
    assert "the webhook answered 401" in caplog.text
    assert "made-up" not in caplog.text


def test_an_alert_that_is_refused_for_good_does_not_hold_back_the_next(sender, receiver, caplog):
    receiver.answers = [(422, {})] * REFUSALS_BEFORE_DROPPING
    for _ in range(REFUSALS_BEFORE_DROPPING + 1):
        sender.deliver()
    assert statuses(receiver) == ["resolved"]
    assert f"answered 422 to {receiver.accepted[0]['id']}" in caplog.text


def test_an_alert_sent_as_the_server_went_down_is_not_sent_again(
    live, sender, receiver, monkeypatch
):
    def fail(*_):
        raise redis.ConnectionError

    with monkeypatch.context() as patch:
        patch.setattr(live.redis, "lrem", fail)
        with pytest.raises(redis.ConnectionError):
            sender.deliver()
    sender.deliver()
    sender.deliver()
    assert statuses(receiver) == ["firing", "resolved"]


def test_a_new_webhook_hears_of_what_is_firing_and_not_of_the_past(live, watching):
    watching.start(REGIME, RULE)
    fire(live, watching)
    watching.turn(after="2h")
    firing = fire(live, watching)
    assert not live.redis.exists(queue_key(watching.keys))

    for _ in range(2):
        watching.start(REGIME, RULE, webhook=True)
        watching.turn()
    assert live.redis.lrange(queue_key(watching.keys), 0, -1) == [msgspec.json.encode(firing)]


def test_a_receiver_that_is_down_is_reported_without_its_url(live, watching):
    watching.start(REGIME, RULE)
    url = f"http://127.0.0.1:{free_port()}/made-up"
    with closing(Webhook(url, None, "n")) as webhook, pytest.raises(DeliveryError) as failure:
        webhook.post([fire(live, watching)])
    assert str(failure.value) == "gave no answer (ConnectError)"
