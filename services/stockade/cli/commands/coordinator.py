"""`stockade coordinator`: serve the planner API and hand out work."""

import argparse

from stockade.cli import coordinating, serving


def add_arguments(parser: argparse.ArgumentParser) -> None:
    coordinating.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return coordinating.run(args, serving.read_connection(args, "coordinator"))
