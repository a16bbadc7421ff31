"""Flags that a `STOCKADE_*` variable can also set."""

import argparse
import os
from typing import Any

from stockade.service.rpc.settings import bad_setting

_TRUE, _FALSE = ("1", "true", "yes", "on"), ("", "0", "false", "no", "off")


class Flags:
    def __init__(self, parser: argparse.ArgumentParser, title: str) -> None:
        note = "Each can be set in the environment: --some-flag as STOCKADE_SOME_FLAG."
        first = not any(group.description == note for group in parser._action_groups)
        self._group = parser.add_argument_group(title, note if first else None)

    def value(self, flag: str, metavar: str, help: str, default: Any = None, **rest: Any) -> None:
        # Help shows the built-in default, never the environment's, which may hold a password.
        help = help if default is None else f"{help} ({default})"
        default = os.environ.get(_variable(flag)) or default
        self._group.add_argument(flag, metavar=metavar, help=help, default=default, **rest)

    def switch(self, flag: str, help: str) -> None:
        text = os.environ.get(_variable(flag), "").lower()
        if text not in _TRUE + _FALSE:
            raise bad_setting(_variable(flag), "must be true or false")
        self._group.add_argument(flag, action="store_true", default=text in _TRUE, help=help)


def _variable(flag: str) -> str:
    return "STOCKADE_" + flag.removeprefix("--").replace("-", "_").upper()
