"""The operator's file of webhooks."""

import pytest

from stockade.model.errors import InvalidInputError
from stockade.service.events.webhooks_file import read_webhooks

GOOD = {
    "url": '"https://127.0.0.1/s3cret"',
    "secret": '"whsec_s3cretAAAAAAAAAAAAAAAAAAAAAAAAAA"',
    "callers": '"*"',
}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"callers": None}, r"\[erp\], callers: is missing"),
        ({"callers": "[]"}, "callers: must be text"),
        ({"callers": '["ann"]'}, "callers: names need --tokens-file"),
        ({"callers": '["ann", "*"]'}, "alone"),
        ({"caller": '"ann"'}, "'caller': is unknown"),
        ({"url": '"127.0.0.1/s3cret"'}, "url: must look like"),
        ({"url": '"file:///s3cret"'}, "url: must look like"),
        ({"url": '"http://127.0.0.1:99999/s3cret"'}, "url: must look like"),
        ({"url": "7"}, "url: must look like"),
        ({"url": "s3cret"}, "is not TOML.*line 2"),
        ({"secret": '"s3cret"'}, "secret: must be at least 24 bytes"),
        ({"secret": '"s3cret é"'}, "secret: must be at least 24 bytes"),
        ({"states": '["done"]'}, "states: can be succeeded"),
        ({"headers": '"s3cret"'}, "headers: must look like"),
        ({"headers": '{ Webhook-Id = "1" }'}, "not a header that a hook may set"),
        ({"headers": '{ A = "s3cret\\nB: c" }'}, "A must be one line"),
        ({"ca": '"missing.pem"'}, "ca: cannot load"),
    ],
)
def test_a_fault_is_placed_and_no_secret_is_repeated(change, words, tmp_path):
    lines = [f"{key} = {value}" for key, value in (GOOD | change).items() if value]
    (tmp_path / "hooks").write_text("\n".join(["[erp]", *lines]))
    with pytest.raises(InvalidInputError, match=words) as caught:
        read_webhooks(tmp_path / "hooks", callers_known=False)
    assert "s3cret" not in str(caught.value)


def test_a_hook_needs_a_name(tmp_path):
    (tmp_path / "hooks").write_text(f"url = {GOOD['url']}")
    with pytest.raises(InvalidInputError, match=r"start each hook with \[NAME\]"):
        read_webhooks(tmp_path / "hooks", callers_known=False)
