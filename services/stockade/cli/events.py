"""The flags that say where a coordinator sends its completion events."""

import argparse
from pathlib import Path

import structlog

from stockade.cli import values
from stockade.cli.flags import Flags
from stockade.service.events.exchange import Exchange
from stockade.service.events.settings import Events
from stockade.service.events.sink import Sink
from stockade.service.queue.url import Parameters, parse_broker
from stockade.service.rpc.settings import bad_setting


def add_arguments(parser: argparse.ArgumentParser, *, alone: bool) -> None:
    flags = Flags(parser, "completion events")
    flags.value("--webhooks-file", "FILE", "post them to the hooks in this TOML file", type=Path)
    flags.value("--events-exchange", "NAME", "publish them to this topic exchange")
    flags.value("--events-broker", "AMQP_URL", f"its RabbitMQ{'' if alone else ' (--broker)'}")
    for flag, text in (
        ("--events-broker-ca", "amqps: trust this authority"),
        ("--events-broker-cert", "amqps: present this certificate"),
        ("--events-broker-key", "its key"),
    ):
        flags.value(flag, "FILE", text, type=Path)
    flags.value("--events-keep-hours", "H", "how long one is tried", 168, type=values.number)


def read_events(args: argparse.Namespace, *, callers_known: bool) -> Events | None:
    if args.events_keep_hours <= 0:
        raise bad_setting("--events-keep-hours", "must be above 0")
    sinks: list[Sink] = []
    if args.events_exchange:
        sinks.append(Exchange(_broker(args), args.events_exchange))
    elif args.events_broker:
        raise bad_setting("--events-broker", "needs --events-exchange NAME")
    if args.webhooks_file:
        from stockade.service.events.webhooks_file import read_webhooks

        for hook in read_webhooks(args.webhooks_file, callers_known=callers_known):
            sinks.append(hook)
            if hook.url.scheme == "http" and not hook.is_loopback:
                warning = "events will cross the network unencrypted; use https"
                structlog.get_logger().warning(warning, sink=hook.name)
    if not sinks:
        return None
    source = f"/stockade/{args.namespace}" if "namespace" in args else "/stockade"
    return Events(source=source, sinks=sinks, keep_seconds=args.events_keep_hours * 3600)


def _broker(args: argparse.Namespace) -> Parameters:
    files = args.events_broker_ca, args.events_broker_cert, args.events_broker_key
    if args.events_broker:
        return parse_broker(args.events_broker, *files, flag="--events-broker")
    if any(files) or "broker" not in args:
        raise bad_setting("--events-exchange", "needs --events-broker AMQP_URL")
    return parse_broker(args.broker, args.broker_ca, args.broker_cert, args.broker_key)
