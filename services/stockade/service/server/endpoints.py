"""Where a server listens, and whom it lets in."""

import ssl
from dataclasses import dataclass
from pathlib import Path

import grpc

from stockade.service.rpc.settings import Address, bad_setting, read_pem
from stockade.service.server.tokens import TokenFile


@dataclass(frozen=True, kw_only=True)
class Endpoints:
    listen: Address
    metrics: Address
    http: Address | None = None
    cert: Path | None = None
    key: Path | None = None
    client_ca: Path | None = None
    user_tokens: TokenFile | None = None
    worker_tokens: TokenFile | None = None
    allow_unauthenticated: bool = False
    allow_open_metrics: bool = False

    def check_coordinator(self, *, serves_workers: bool = True) -> None:
        locked = bool(self.user_tokens or self.client_ca)
        if locked and serves_workers and not self.worker_tokens:
            raise bad_setting(
                "--worker-token-file",
                "is needed when callers authenticate, or anyone could fetch their problems",
            )
        if (
            self.user_tokens
            and self.worker_tokens
            and self.user_tokens.overlaps(self.worker_tokens)
        ):
            raise bad_setting("--worker-token-file", "must share no token with --tokens-file")
        self._check_reach(locked, "--tokens-file or --tls-client-ca")

    def check_worker(self) -> None:
        self._check_reach(bool(self.worker_tokens), "--worker-token-file")

    def _check_reach(self, locked: bool, lock: str) -> None:
        if self.allow_unauthenticated:
            return
        for flag, address in (("--listen", self.listen), ("--http", self.http)):
            if address and not address.is_loopback and not locked:
                raise bad_setting(
                    flag,
                    f"{address} would let in anyone who can reach it. "
                    f"Give {lock}, or accept that with --allow-unauthenticated",
                )
        if not self.metrics.is_loopback and not self.allow_open_metrics:
            raise bad_setting(
                "--metrics",
                f"{self.metrics} would show metrics to anyone who can reach it. "
                "Accept that with --allow-open-metrics",
            )

    def credentials(self) -> grpc.ServerCredentials | None:
        cert, key = read_pem(self.cert, "--tls-cert"), read_pem(self.key, "--tls-key")
        client_ca = read_pem(self.client_ca, "--tls-client-ca")
        if not (cert or key or client_ca):
            return None
        if not (self.cert and cert and key):
            raise bad_setting("--tls-cert", "TLS needs both --tls-cert and --tls-key")
        try:
            # gRPC would report a bad pair only as a failure to bind the port.
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(self.cert, self.key, "")
        except ssl.SSLError:
            raise bad_setting("--tls-key", "is not the unencrypted key of --tls-cert") from None
        return grpc.ssl_server_credentials([(key, cert)], client_ca, client_ca is not None)
