"""The record of sign-ins that were ended."""

from pathlib import Path

import pytest

from engine import StressboardError
from engine.desk.server.sign_outs import SignOuts, sign_in_id

CLAIMS = {"iss": "provider", "sub": "7", "email": "risk@example.com", "iat": 1_700_000_000, "nonce": "first"}
SIGN_IN = sign_in_id(CLAIMS)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("STRESSBOARD_WORKSPACE", str(tmp_path / "new"))


def test_a_sign_out_holds_after_a_restart_and_ends_no_other_sign_in():
    assert not SignOuts().has_ended(SIGN_IN)
    SignOuts().record(SIGN_IN)
    restarted = SignOuts()
    assert restarted.has_ended(sign_in_id(CLAIMS | {"tokens": {}}))
    for other in ({"nonce": "second"}, {"iat": 1_700_000_001}, {"sub": "8"}):
        assert not restarted.has_ended(sign_in_id(CLAIMS | other))


def test_a_sign_out_that_cannot_be_written_holds_while_the_server_runs(monkeypatch):
    def refuse(path):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "touch", refuse)
    sign_outs = SignOuts()
    with pytest.raises(StressboardError, match=r"only until the server restarts.*No space left"):
        sign_outs.record(SIGN_IN)
    assert sign_outs.has_ended(SIGN_IN)


def test_a_record_that_cannot_be_read_is_not_taken_for_an_empty_one():
    folder = SignOuts().folder
    folder.parent.mkdir()
    folder.touch()
    with pytest.raises(StressboardError, match="sign-outs, cannot be read"):
        SignOuts().has_ended(SIGN_IN)
