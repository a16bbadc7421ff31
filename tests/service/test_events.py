"""Completion events, read by the CloudEvents and Standard Webhooks libraries."""

import asyncio
import contextlib
import json
import ssl
import threading
import uuid
from dataclasses import replace

import psutil
import pytest
import standardwebhooks
from cloudevents.core.bindings import http, rabbitmq

from scripts.cluster.cluster import Cluster, serve
from scripts.cluster.process import free_port, wait_for
from scripts.cluster.receivers import QueueReceiver, WebReceiver, amqp
from scripts.event_crashes import Trial
from stockade import Client
from stockade.service.events.event import Event
from stockade.service.events.exchange import Exchange, routing_word
from stockade.service.events.sink import DeliveryError
from stockade.service.events.webhooks_file import read_webhooks
from stockade.service.queue.url import parse_broker
from stockade.service.tracing.context import TraceContext
from tests.service.support import (
    ENDLESS,
    SERVICE,
    SMALL,
    TOKENS,
    Wire,
    job_processes,
    until_progress,
)

pytestmark = SERVICE

ODD = 'a "b"\r\nX-Evil: é </script>'
EVENT = Event(b"{}", "1", "failed", "", TraceContext())
OLD_SECRET = "whsec_" + "A" * 32


@pytest.fixture(scope="module")
def server(broker, tmp_path_factory):
    """Hooks for Ann, for everyone and for failures, beside two that never take an event."""
    folder, over = tmp_path_factory.mktemp("events"), threading.Event()
    (folder / "tokens").write_text(f"ann {TOKENS['ann']}\nbob {TOKENS['bob']}")
    with WebReceiver() as web, WebReceiver() as stuck, contextlib.ExitStack() as stack:
        stuck.answer = lambda _: (over.wait(), (500, {}))[1]
        stack.callback(over.set)
        away = web.entry("away").replace(web.url, f"http://me:s3cret@127.0.0.1:{free_port()}")
        both = web.entry("all").replace('secret = "', f'secret = ["{OLD_SECRET}", "')
        hooks = [
            *(stuck.entry("stuck"), away, both.replace(f'{web.secret}"', f'{web.secret}"]')),
            web.entry("ann", '["ann"]', 'headers = { Authorization = "Bearer gate" }'),
            web.entry("failures", more='states = ["failed"]'),
        ]
        (folder / "hooks.toml").write_text("".join(hooks))
        server = serve(
            *(folder, "--workers=1", "--max-running-jobs=2"),
            *(f"--tokens-file={folder / 'tokens'}", f"--webhooks-file={folder / 'hooks.toml'}"),
            *("--events-exchange=plans", f"--events-broker={broker.url}"),
        )
        stack.callback(server.kill)
        server.web, server.queue = web, QueueReceiver(broker.url, "plans", "job.*.ann")
        server.wait_ready()
        for name in ("ann", "bob"):
            setattr(server, name, stack.enter_context(Client(server.address, token=TOKENS[name])))
        yield server


def posts(server, hook, job):
    key = f"/{hook}", job.id
    return [post for post in server.web.posts if (post.path, post.headers["webhook-id"]) == key]


def heard(server, hook, job):
    post = wait_for(lambda: posts(server, hook, job), f"a post to {hook}")[-1]
    return standardwebhooks.Webhook(server.web.secret).verify(post.body, post.headers)


def test_both_sinks_get_the_same_cloud_event_while_other_hooks_are_dead(server):
    job = server.ann.submit(replace(SMALL, name=ODD), request_id="r7", labels={"order": "é 7"})
    result, document = server.ann.wait(job.id), heard(server, "ann", job)
    [post] = posts(server, "ann", job)
    event = http.from_http_event(http.HTTPMessage(post.headers, post.body))
    assert (event.get_type(), event.get_subject()) == ("stockade.v1.job.succeeded", job.id)
    assert event.get_time() == server.ann.get(job.id).finish_time
    data = document["data"]
    assert (data["name"], data["request_id"], data["labels"]) == (ODD, "r7", {"order": "é 7"})
    assert data["result"]["termination"] == "TERMINATION_OPTIMAL"
    assert data["result"]["objective"] == result.objective
    assert post.headers["authorization"] == "Bearer gate"

    [(key, properties, body)] = wait_for(
        lambda: [one for one in server.queue.messages() if one[1].message_id == job.id], "a message"
    )
    assert (key, body, properties.delivery_mode) == ("job.succeeded.ann", post.body, 2)
    message = rabbitmq.RabbitMQMessage({}, properties.content_type, body)
    assert rabbitmq.from_rabbitmq_event(message).get_id() == job.id

    wait_for(lambda: server.metric("stockade_events_waiting", sink="webhook:stuck"), "the count")
    said = wait_for(lambda: server.events("event not delivered"), "a warning")[0]
    assert (said["sink"], said["reason"]) == ("webhook:away", "Connection refused")
    assert "s3cret" not in server.log.read_text()


def test_every_way_to_end_is_told_but_only_to_hooks_that_may_hear_it(server):
    running = until_progress(server.bob, server.bob.submit(ENDLESS).id)
    queued = server.bob.cancel(server.bob.submit(SMALL).id)
    server.bob.cancel(queued.id)
    server.bob.delete(queued.id)
    server.bob.cancel(running.id)
    server.bob.wait(running.id)
    failing = until_progress(server.bob, server.bob.submit(ENDLESS).id)
    for process in job_processes(server):
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
    told = [heard(server, "all", job) for job in (queued, running, failing)]
    assert [event["type"].split(".")[-1] for event in told] == ["cancelled", "cancelled", "failed"]
    assert ["result" in event["data"] for event in told] == [False, True, False]
    assert "died" in heard(server, "failures", failing)["data"]["reason"]
    [post] = posts(server, "all", queued)
    standardwebhooks.Webhook(OLD_SECRET).verify(post.body, post.headers)

    heard(server, "ann", server.ann.submit(SMALL, attacks=0))
    assert not posts(server, "failures", running)
    assert not any(posts(server, "ann", job) for job in (queued, running, failing))
    assert {json.loads(body)["data"]["caller"] for *_, body in server.queue.messages()} <= {"ann"}


def test_a_redirect_is_not_followed_and_the_event_comes_again(server):
    answers = iter([(307, {"location": f"{server.web.url}/elsewhere"})])
    server.web.answer = lambda post: next(answers, (200, {})) if post.path == "/ann" else (200, {})
    job = server.ann.submit(SMALL, attacks=0)
    wait_for(lambda: len(posts(server, "ann", job)) == 2, "a second attempt")
    assert len({post.body for post in posts(server, "ann", job)}) == 1
    assert not posts(server, "elsewhere", job)
    assert server.metric("stockade_events_total", sink="webhook:ann", outcome="failed") == 1


def test_a_hook_checks_its_receivers_certificate_and_hears_its_wish_to_wait(authority, tmp_path):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(*authority.issue("127.0.0.1"))
    with WebReceiver(tls) as web:
        web.answer = lambda _: (429, {"retry-after": "120"})
        text = web.entry("public") + web.entry("own", more=f'ca = "{authority.ca}"')
        (tmp_path / "hooks").write_text(text)
        public, own = read_webhooks(tmp_path / "hooks", callers_known=False)
        with pytest.raises(DeliveryError, match="certificate verify failed"):
            asyncio.run(public.send(EVENT, EVENT.trace))
        with pytest.raises(DeliveryError, match="it answered 429") as caught:
            asyncio.run(own.send(EVENT, EVENT.trace))
    assert (caught.value.wait_seconds, len(web.posts)) == (120, 1)


def test_an_exchange_is_declared_and_no_unconfirmed_event_counts_as_delivered(broker):
    name = uuid.uuid4().hex

    async def story(wire, channel):
        exchange = Exchange(parse_broker(f"amqp://127.0.0.1:{wire.port}"), name)
        await exchange.open()
        full = {"x-max-length": 1, "x-overflow": "reject-publish"}
        channel.queue_declare(name, exclusive=True, arguments=full)
        channel.queue_bind(name, name, "job.failed.anonymous")
        await exchange.send(EVENT, EVENT.trace)
        with pytest.raises(DeliveryError, match="a queue refused it"):
            await exchange.send(EVENT, EVENT.trace)
        channel.exchange_delete(name)
        with pytest.raises(DeliveryError, match="NOT_FOUND"):
            await exchange.send(EVENT, EVENT.trace)
        wire.cuts = lambda _: True
        with pytest.raises(DeliveryError):
            await exchange.send(EVENT, EVENT.trace)
        wire.cuts = lambda _: False
        await exchange.send(EVENT, EVENT.trace)
        await exchange.close()

    with contextlib.closing(Wire(broker.port)) as wire, amqp(broker.url) as channel:
        asyncio.run(story(wire, channel))


def test_a_callers_name_is_one_word_of_a_routing_key():
    assert routing_word("certificate a.b#*é") == "certificate%20a%2Eb%23%2A%C3%A9"
    assert len({routing_word("é" * 100 + end) for end in "ab"}) == 2
    assert len(routing_word("é" * 100)) == 64


def test_every_event_arrives_when_coordinators_are_killed(broker, postgres, tmp_path):
    with Cluster(tmp_path, broker.url, postgres.new_database()) as cluster, WebReceiver() as web:
        assert Trial(cluster, web, coordinators=1).run(jobs=4) == []
