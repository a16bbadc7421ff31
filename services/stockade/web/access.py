"""Who is calling, and whether another site's page has put a browser up to it."""

import ipaddress
import re
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from stockade.files.faults import quoted
from stockade.service.rpc.settings import Address, bad_setting
from stockade.service.server.callers import certified_caller, token_caller
from stockade.service.server.endpoints import Endpoints
from stockade.web.certificates import names_in
from stockade.web.errors import HttpError

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::[0-9]{1,5})?")


class Access:
    def __init__(self, endpoints: Endpoints, allowed_hosts: Sequence[str]) -> None:
        self._tokens, self._certified = endpoints.user_tokens, bool(endpoints.client_ca)
        self._address = endpoints.http or endpoints.listen
        self._any_host = "*" in allowed_hosts
        self._hosts = {_host_of(name) for name in allowed_hosts if name != "*"}
        if "" in self._hosts:
            raise bad_setting("--http-hosts", "give host names, such as plan.example.com, or *")

    def check_site(self, method: str, headers: Mapping[str, str]) -> None:
        """A browser sends no token of its own accord, so tokens need none of this."""
        if self._tokens:
            return
        host = headers.get("host", "")
        # A page can point its own name at this address, and would then count as the same site.
        if not (self._certified or self._any_host or self._is_own(_host_of(host))):
            raise HttpError(
                HTTPStatus.FORBIDDEN,
                f"this server has no tokens, so it does not answer to the name {quoted(host)}; "
                "use its address, or add the name to its --http-hosts",
            )
        if self._is_foreign(method, headers):
            raise HttpError(
                HTTPStatus.FORBIDDEN,
                "this server does not answer the pages of other sites; if a proxy serves its own "
                "page under another name, add that name to its --http-hosts",
            )

    def caller(self, headers: Mapping[str, str], certificate: Mapping[str, Any]) -> str:
        if self._tokens:
            return token_caller(self._tokens, headers.get("authorization", ""))
        return certified_caller(names_in(certificate)) if self._certified else ""

    def _is_own(self, name: str) -> bool:
        if name in self._hosts or name == self._address.host.lower():
            return True
        try:
            ipaddress.ip_address(name)
        except ValueError:
            return name == "localhost"
        return Address(name, 0).is_loopback or not self._address.is_loopback

    def _is_foreign(self, method: str, headers: Mapping[str, str]) -> bool:
        site = headers.get("sec-fetch-site")
        if site in ("cross-site", "same-site"):
            # A link to the page or to a report may be followed from anywhere.
            return not (method == "GET" and headers.get("sec-fetch-dest") == "document")
        if (origin := headers.get("origin")) is None:
            return False
        authority = origin.lower().partition("://")[2]
        # A proxy may have replaced the Host that the browser sent.
        return authority != headers.get("host", "").lower() and (
            _host_of(authority) not in self._hosts
        )


def _host_of(authority: str) -> str:
    """Without the port, and empty if it is no host."""
    match = _AUTHORITY.fullmatch(authority.lower())
    return (match[1] or match[2]).removesuffix(".") if match else ""
