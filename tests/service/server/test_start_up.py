"""Settings that a server refuses before it opens any port."""

import contextlib
import sqlite3

import pytest

from stockade.cli.main import main
from stockade.model.errors import InvalidInputError
from stockade.service.server.tokens import TokenFile

TOKEN, OTHER = "0123456789abcdef-first", "0123456789abcdef-second"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stockade.cli.serving.configure_logs", lambda *_: None)
    monkeypatch.setattr(
        "stockade.service.server.server.Server.start", lambda *_: pytest.fail("started")
    )
    (tmp_path / "tokens").write_text(f"# planners\n\nann {TOKEN}\n")
    (tmp_path / "short").write_text("ann s3cret\n")
    (tmp_path / "text.db").write_text("not a database, " * 100)
    with contextlib.closing(sqlite3.connect(tmp_path / "wide.db")) as store:
        store.executescript("PRAGMA encoding = 'UTF-16le'; CREATE TABLE other (x)")


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("coordinator --listen 0.0.0.0:0", 2, "--allow-unauthenticated"),
        ("coordinator --http 0.0.0.0:0", 2, "--http: 0.0.0.0:0 would let in anyone"),
        ("serve --http [::]:0", 2, "--http: [::]:0 would let in anyone"),
        ("serve --events-exchange plans", 2, "--events-exchange: needs --events-broker"),
        ("coordinator --events-broker amqp://me:s3cret@127.0.0.1", 2, "needs --events-exchange"),
        ("serve --events-exchange x --events-broker s3cret", 2, "--events-broker: must look like"),
        ("coordinator --events-exchange a*b", 2, "--events-exchange: must be"),
        ("coordinator --webhooks-file short", 2, "--webhooks-file: short is not TOML"),
        ("coordinator --http 8080", 2, "--http: must be HOST:PORT"),
        ("worker --listen [::]:0", 2, "--allow-unauthenticated"),
        ("worker --metrics 0.0.0.0:0", 2, "--allow-open-metrics"),
        ("coordinator --tokens-file tokens", 2, "--worker-token-file: is needed"),
        ("coordinator --tokens-file tokens --worker-token-file tokens", 2, "share no token"),
        ("coordinator --tokens-file short", 2, "line 1: a token needs 16 characters"),
        ("coordinator --tokens-file s3cret", 2, "--tokens-file: cannot read the file"),
        ("coordinator --listen 50051", 2, "--listen: must be HOST:PORT"),
        ("coordinator --broker amqp://me:s3cret/@127.0.0.1", 2, "percent-encoded"),
        ("coordinator --broker amqp://me:s3cret@127.0.0.1 --broker-ca tokens", 2, "amqps://"),
        ("coordinator --store mysql://me:s3cret@127.0.0.1/x", 2, "--store: must look like"),
        ("coordinator --store postgresql://me:a@s3cret@127.0.0.1/x", 2, "%40"),
        ("coordinator --store sqlite://", 2, "--store: must look like"),
        ("coordinator --store sqlite:///text.db", 1, "file is not a database"),
        ("coordinator --store sqlite:///wide.db", 1, "its encoding is UTF-16le"),
        ("coordinator --store postgresql://127.0.0.1/x --max-message-mib 501", 2, "at most 500"),
        ("coordinator --operators ann", 2, "--operators: needs --tokens-file"),
        ("coordinator --default-time-limit 9 --max-time-limit 8", 2, "must not be above"),
        ("coordinator --namespace a.b", 2, "--namespace"),
        ("coordinator --keep-hours 0", 2, "--keep-hours"),
        ("worker --coordinator-ca tokens", 2, "--coordinator-ca: tokens is not in PEM format"),
        ("worker --log-level loud", 2, "--log-level: must be one of"),
        ("solve example:us-cities --detach", 2, "--detach: needs --server"),
    ],
)
def test_a_bad_setting_is_named_and_no_secret_is_repeated(command, code, words, capsys):
    assert main(command.split()) == code
    said = capsys.readouterr().err
    assert words in said
    assert "s3cret" not in said


def test_an_sqlite_without_returning_is_refused(monkeypatch, capsys):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert main(["coordinator"]) == 2
    assert "--store: needs SQLite 3.35 or later" in capsys.readouterr().err


def test_help_does_not_show_a_password_from_the_environment(monkeypatch, capsys):
    monkeypatch.setenv("STOCKADE_BROKER", "amqp://me:s3cret@127.0.0.1")
    with pytest.raises(SystemExit):
        main(["worker", "--help"])
    said = capsys.readouterr().out
    assert "--broker" in said
    assert "s3cret" not in said


def test_tokens_follow_their_file_and_outlast_a_broken_one(tmp_path):
    path = tmp_path / "tokens"
    file = TokenFile(path, "--tokens-file", reload_seconds=0)
    assert (file.owner(TOKEN), file.owner(OTHER)) == ("ann", None)
    path.with_name("edited").write_text(f"ann {OTHER}\r\n")
    path.with_name("edited").replace(path)
    assert (file.owner(TOKEN), file.owner(OTHER)) == (None, "ann")
    path.unlink()
    assert file.owner(OTHER) == "ann"


def test_one_token_cannot_have_two_owners(tmp_path):
    (tmp_path / "twice").write_text(f"ann {TOKEN}\nbob {TOKEN}\n")
    with pytest.raises(InvalidInputError, match="line 2: this token is on an earlier line"):
        TokenFile(tmp_path / "twice", "--tokens-file")
