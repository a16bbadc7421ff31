"""A client certificate's names, spelt as gRPC spells them, so that both reach the same jobs."""

import ipaddress
from collections.abc import Mapping
from typing import Any

# OpenSSL's short names. The other attributes have only one.
_SHORT = {
    "commonName": "CN",
    "countryName": "C",
    "domainComponent": "DC",
    "givenName": "GN",
    "localityName": "L",
    "organizationName": "O",
    "organizationalUnitName": "OU",
    "stateOrProvinceName": "ST",
    "streetAddress": "street",
    "surname": "SN",
    "userId": "UID",
}


def names_in(certificate: Mapping[str, Any]) -> list[str]:
    """Its alternative names, and then its subject as in RFC 2253."""
    names = []
    for kind, name in certificate.get("subjectAltName", ()):
        if kind == "IP Address":
            names.append(str(ipaddress.ip_address(name.strip())))
        elif kind in ("DNS", "URI", "email"):
            names.append(name)
    subject = ",".join(
        "+".join(f"{_SHORT.get(key, key)}={_escaped(value)}" for key, value in reversed(part))
        for part in reversed(certificate.get("subject", ()))
    )
    return [*names, subject] if subject else names


def _escaped(value: str) -> str:
    data, pieces = value.encode(), []
    for at, byte in enumerate(data):
        char = chr(byte)
        at_edge = (at == 0 and char in "# ") or (at == len(data) - 1 and char == " ")
        if not 32 <= byte < 127:
            pieces.append(f"\\{byte:02X}")
        else:
            pieces.append(f"\\{char}" if at_edge or char in ',+"\\<>;' else char)
    return "".join(pieces)
