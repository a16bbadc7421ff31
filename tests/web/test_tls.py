"""HTTPS with client certificates."""

import ssl

import httpx
import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.x509.oid import NameOID

from scripts.cluster.cluster import serve
from stockade import Client, ServerError
from tests.service.support import ENDLESS, SMALL
from tests.web.support import WEB, accepted, asking, connect, events, refused, running, submitted

pytestmark = WEB
SUBJECT = {
    NameOID.DOMAIN_COMPONENT: "example",
    NameOID.COUNTRY_NAME: "DE",
    NameOID.STREET_ADDRESS: "1 Dock Road",
    NameOID.ORGANIZATION_NAME: "#1; <a>",
    NameOID.EMAIL_ADDRESS: "z@example.com",
    NameOID.COMMON_NAME: ' Zoë, "Z" + co=',
}
# What a Windows domain puts in a user's certificate.
PRINCIPAL = x509.OtherName(x509.ObjectIdentifier("1.3.6.1.4.1.311.20.2.3"), b"\x0c\x03a@b")


def _write(issued, path):
    issued.cert_chain_pems[0].write_to_path(path.with_suffix(".crt"))
    issued.private_key_pem.write_to_path(path.with_suffix(".key"))


def _write_by_hand(authority, path, subject, names=()):
    """trustme writes neither a full subject nor a certificate without ordinary names."""
    issued = authority.issue_cert("unused.example")
    _write(issued, path)
    like = x509.load_pem_x509_certificate(issued.cert_chain_pems[0].bytes())
    builder = x509.CertificateBuilder(
        like.issuer,
        x509.Name([x509.NameAttribute(*pair) for pair in subject.items()]),
        like.public_key(),
        like.serial_number,
        like.not_valid_before_utc,
        like.not_valid_after_utc,
    )
    if names:
        builder = builder.add_extension(x509.SubjectAlternativeName(names), critical=False)
    key = serialization.load_pem_private_key(authority.private_key_pem.bytes(), None)
    certificate = builder.sign(key, hashes.SHA256())
    path.with_suffix(".crt").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("tls"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    _write(authority.issue_cert("127.0.0.1"), folder / "server")
    _write(authority.issue_cert("ann.example", "second.example"), folder / "host")
    _write(authority.issue_cert("ann@example.com"), folder / "mail")
    _write(authority.issue_cert("2001:db8::1"), folder / "address")
    _write(trustme.CA().issue_cert("ann.example"), folder / "stranger")
    _write_by_hand(authority, folder / "subject", SUBJECT)
    _write_by_hand(authority, folder / "principal", {NameOID.COMMON_NAME: "p"}, [PRINCIPAL])
    _write_by_hand(authority, folder / "nameless", {}, [PRINCIPAL])
    server = serve(
        folder,
        *(f"--tls-cert={folder}/server.crt", f"--tls-key={folder}/server.key"),
        *(f"--tls-client-ca={folder}/ca.pem", "--workers=1", "--drain-seconds=0"),
    )
    with running(server):
        yield server


def files_of(server, name):
    folder = server.log.parent
    return {"ca": folder / "ca.pem", "cert": folder / f"{name}.crt", "key": folder / f"{name}.key"}


def https(server, name):
    files = files_of(server, name)
    context = ssl.create_default_context(cafile=files["ca"])
    if name:
        context.load_cert_chain(files["cert"], files["key"])
    return connect(server, scheme="https", verify=context)


@pytest.mark.parametrize("name", [None, "stranger"])
def test_it_needs_a_certificate_of_its_authority(server, name):
    with https(server, name) as client, pytest.raises(httpx.TransportError):
        client.get("/v1/jobs")


@pytest.mark.parametrize("name", ["host", "mail", "address", "subject", "principal"])
def test_a_certificate_names_the_same_caller_as_over_grpc(server, name):
    with Client(server.address, **files_of(server, name)) as grpc, https(server, name) as client:
        job = grpc.submit(SMALL)
        assert accepted(client.get("/v1/server"))["caller"] == job.caller
        assert [each["id"] for each in accepted(client.get("/v1/jobs"))["jobs"]] == [job.id]


def test_a_certificate_that_names_nobody_is_refused(server):
    with https(server, "nameless") as client:
        refused(client.get("/v1/jobs"), 401)
    with (
        Client(server.address, **files_of(server, "nameless")) as grpc,
        pytest.raises(ServerError, match="has no subject"),
    ):
        list(grpc.jobs())


def test_another_sites_page_cannot_use_a_browsers_certificate(server):
    with https(server, "host") as client:
        refused(client.get("/v1/jobs", headers={"Origin": "https://other.example"}), 403)


def test_a_stop_tells_open_streams_to_call_again(server):
    with https(server, "host") as client:
        job = submitted(client, json=asking(ENDLESS))
        with client.stream("GET", f"/v1/jobs/{job['id']}/events") as response:
            assert server.stop() == 0
            *_, (name, details) = events(response)
    assert (name, details["status"]) == ("problem", 503)
    assert "Traceback" not in server.log.read_text()
