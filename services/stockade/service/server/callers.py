"""Who is calling, by the same names whatever carries the call."""

from collections.abc import Sequence

from stockade.service.server.status import Code, StatusError
from stockade.service.server.tokens import TokenFile


def token_caller(tokens: TokenFile, authorization: str) -> str:
    """The owner of the bearer token in an `authorization` header."""
    scheme, _, token = authorization.partition(" ")
    if scheme.lower() == "bearer" and (name := tokens.owner(token.strip())) is not None:
        return name
    reason = "the token is not valid" if authorization else "this server needs a token"
    raise StatusError(Code.UNAUTHENTICATED, reason)


def certified_caller(names: Sequence[str]) -> str:
    """From a certificate's alternative names and then its subject. No token has such a name."""
    if not names:
        message = "the certificate has no subject, and no host, address, mail or URI as a name"
        raise StatusError(Code.UNAUTHENTICATED, message)
    return f"certificate {names[0]}"
