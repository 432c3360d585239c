import pytest

from engine import StressboardError
from engine.desk.server.access import AccessRules, Refusal, is_allowed, require_safe, rules_in
from engine.desk.server.hosts import allowed_hosts, is_known_host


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
        ({"email": "a@"}, False),
        ({"email": "a@b@example.org"}, False),
        ({"email": "ris\N{KELVIN SIGN}@example.com"}, False),
        ({}, False),
    ],
)
def test_only_listed_addresses_and_domains(claims, allowed):
    assert is_allowed(claims, ["risk@example.com", "@example.org", ""], assume_verified=True) == allowed


def test_no_address_means_every_interface(monkeypatch):
    monkeypatch.delenv("STRESSBOARD_NO_SIGN_IN", raising=False)
    require_safe("::1", {})
    require_safe(None, {"auth": {}, "access": {"allowed": ["example.org"]}})
    with pytest.raises(StressboardError, match="every address"):
        require_safe(None, {})


NOW, HOUR = 1_800_000_000, 3600
MEMBER = {"is_logged_in": True, "email": "risk@example.com", "email_verified": True, "iat": NOW}


@pytest.mark.parametrize(
    ("claims", "settings", "refusal"),
    [
        ({}, {}, None),
        ({"is_logged_in": False}, {}, Refusal.NOT_SIGNED_IN),
        ({"email": "risk@example.org"}, {}, Refusal.NOT_LISTED),
        ({"email_verified": None}, {}, Refusal.VERIFICATION_MISSING),
        ({"email_verified": None}, {"assume_email_verified": True}, None),
        ({"email_verified": False}, {"assume_email_verified": True}, Refusal.UNVERIFIED),
        ({"iat": NOW - 11.9 * HOUR, "exp": NOW - 11 * HOUR}, {}, None),
        ({"iat": NOW - 12.1 * HOUR, "exp": NOW + HOUR}, {}, Refusal.EXPIRED),
        ({"iat": NOW - 13 * HOUR}, {"sign_in_hours": 24}, None),
        ({"iat": NOW - HOUR}, {"sign_in_hours": 0.5}, Refusal.EXPIRED),
        ({"iat": NOW + 60}, {}, None),
        ({"iat": NOW + HOUR}, {}, Refusal.UNDATED),
        ({"iat": None}, {}, Refusal.UNDATED),
        ({"iat": float("nan")}, {}, Refusal.UNDATED),
    ],
)
def test_a_sign_in_must_be_listed_verified_and_recent(claims, settings, refusal):
    sent = {name: value for name, value in (MEMBER | claims).items() if value is not None}
    assert AccessRules(["example.com"], **settings).refusal(sent, NOW) is refusal


@pytest.mark.parametrize(
    ("auth", "access", "said"),
    [
        ("yes", {}, "half set up"),
        ({}, {"allowed": "example.com"}, "half set up"),
        ({"cookie_secret": ""}, {}, "cookie_secret"),
        ({}, {"sign_in_hour": 1}, "no setting sign_in_hour. Its settings are allowed, sign_in_hours"),
        *[({}, {"sign_in_hours": hours}, "above 0") for hours in (0, "12", True, float("inf"), float("nan"))],
        ({}, {"assume_email_verified": "false"}, "true or false"),
    ],
)
def test_doubtful_settings_are_refused(auth, access, said):
    with pytest.raises(StressboardError, match=said):
        rules_in({"auth": auth, "access": {"allowed": ["example.com"]} | access})


BEHIND_PROXY = {"auth": {"redirect_uri": "https://Stress.example.com/oauth2callback"}}


@pytest.mark.parametrize(
    ("address", "secrets", "named", "known", "unknown"),
    [
        (
            "127.0.0.1",
            {},
            [],
            ["localhost:8501", "127.0.0.1:80", "[::1]:8501"],
            ["a.test", "localhost.a.test", "", "["],
        ),
        ("127.0.0.1", BEHIND_PROXY, [], ["stress.example.com", "STRESS.example.com.:443"], ["example.com"]),
        ("127.0.0.1", {}, ["*.example.com"], ["a.example.com", "localhost"], ["example.com", "not-example.com"]),
        ("0.0.0.0", {}, [], ["risk-server:8501"], []),
        ("0.0.0.0", {}, ["risk-server"], ["risk-server:8501", "192.0.2.1:8501"], ["a.test", "127.0.0.1.a.test"]),
    ],
)
def test_the_names_that_a_server_answers_to(address, secrets, named, known, unknown):
    allowed = allowed_hosts(address, secrets, named)
    assert [host for host in [*known, *unknown] if is_known_host(host, allowed)] == known
