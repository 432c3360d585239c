import pytest

from engine import StressboardError
from engine.access import is_allowed, require_safe


@pytest.mark.parametrize(
    ("claims", "allowed"),
    [
        ({"email": "Risk@Example.com"}, True),
        ({"email": "anyone@example.org", "email_verified": True}, True),
        ({"email": "anyone@example.org", "email_verified": "false"}, False),
        ({"email": "other@example.com"}, False),
        ({"email": "a@not-example.org"}, False),
        ({"email": "a@example.org.test"}, False),
        ({"email": "example.org"}, False),
        ({}, False),
    ],
)
def test_only_listed_addresses_and_domains(claims, allowed):
    assert is_allowed(claims, ["risk@example.com", "@example.org", ""]) == allowed


def test_no_address_means_every_interface(monkeypatch):
    monkeypatch.delenv("STRESSBOARD_NO_SIGN_IN", raising=False)
    require_safe("::1", {})
    require_safe(None, {"auth": {}, "access": {"allowed": ["example.org"]}})
    with pytest.raises(StressboardError, match="every address"):
        require_safe(None, {})
