import json
import re
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from engine import Scenario
from engine.desk.saved.shelves import Shelves
from engine.workspace.store import Workspace
from pages.parts.shell.sign_in import RECHECK_SECONDS
from tests.browser.driver import PATIENCE, Tab, free_port, serving


@pytest.fixture(scope="module")
def provider():
    """It says that risk@example.com is verified, and nothing about anyone else."""
    member = json.dumps({"sub": "risk@example.com", "email": "risk@example.com", "email_verified": True})
    command = [sys.executable, "-m", "oidc_provider_mock", "--port", "{port}", "--user-claims", member]
    with serving(command, health="/.well-known/openid-configuration") as process:
        yield process


@pytest.fixture(autouse=True)
def _shared_fits(tmp_path, server_folder):
    (tmp_path / "fits").symlink_to(server_folder / "fits")


@contextmanager
def guarded_server(provider, folder, named=True):
    """Its secrets are in `server.secrets`, which ends in the [access] section."""
    port, secrets = free_port(), folder / ".streamlit" / "secrets.toml"
    secrets.parent.mkdir()
    secrets.write_text(
        f'[auth]\nredirect_uri = "http://127.0.0.1:{port}/oauth2callback"\ncookie_secret = "{"test" * 10}"\n'
        f'client_id = "test"\nclient_secret = "test"\n'
        f'server_metadata_url = "{provider.url}/.well-known/openid-configuration"\n'
        '[access]\nallowed = ["example.com"]\n'
    )
    environment = {"STRESSBOARD_SECRETS": str(secrets)} if named else {"HOME": str(folder)}
    with serving(port=port, env=environment | {"STRESSBOARD_WORKSPACE": str(folder)}) as server:
        server.secrets, server.log_checked = secrets, 0
        yield server
        assert "Traceback" not in server.log.read_text()[server.log_checked :]


def go_to_provider(tab):
    assert tab.text().startswith("Sign in")
    tab.page.get_by_role("button", name="Sign in").click()
    tab.page.locator("input[name=sub]").wait_for()


def authorize(tab, server, email):
    tab.page.locator("input[name=sub]").fill(email)
    tab.page.get_by_role("button", name="Authorize").click()
    tab.page.wait_for_url(f"{server.url}/**")
    tab.wait_for_page()


def signed_in(tab, server, email):
    go_to_provider(tab)
    authorize(tab, server, email)
    return tab


def signed_in_by_link(user, server, folder):
    """The link outlasts a first try that is cancelled at the provider."""
    saved = Shelves(folder).save(Scenario(name="Sent by a colleague", dependence={"dof": 3}), "colleague")
    tab = user.open(f"{server.url}/dependence?scenario={saved.id}")
    go_to_provider(tab)
    tab.page.get_by_role("button", name="Deny").click()
    expect(tab.page.get_by_text("The sign-in was cancelled")).to_be_visible(timeout=PATIENCE)
    go_to_provider(tab)
    authorize(tab, server, "risk@example.com")
    assert float(tab.widget("dof-exact").locator("input").input_value()) == 3
    assert "sign_in" not in tab.page.url
    return tab


def signing_out_closes_every_tab(tab, server, provider):
    """The other tab has a later sign-in of its own, as when both had run out."""
    context = tab.page.context
    context.clear_cookies(name=re.compile("_streamlit_user"))
    other = Tab(context, f"{server.url}/workspace")
    go_to_provider(other)
    authorize(other, server, "risk@example.com")
    copied_cookies = context.cookies()
    other.click("Export and import", role="tab")
    export = other.page.get_by_role("button", name="Export the workspace")
    expect(export).to_be_visible()

    tab.page.get_by_role("button", name="Sign out").click()
    expect(other.page.get_by_text("You have signed out")).to_be_visible()
    expect(export).to_have_count(0)
    tab.page.wait_for_url(f"{provider.url}/**")
    context.add_cookies(copied_cookies)
    other.reload()
    assert "You have signed out" in other.text()

    go_to_provider(other)
    authorize(other, server, "risk@example.com")
    assert other.text().startswith("Workspace")


def test_sign_in_guards_every_page_and_names_the_author(user, provider, tmp_path):
    with guarded_server(provider, tmp_path) as server:
        outsider = signed_in(user.open(server.url), server, "outsider@example.org")
        outsider.go("Prices")
        assert "not on the list" in outsider.text()
        expect(outsider.widget("distribution")).to_have_count(0)
        user.leave()

        unvouched = signed_in(user.open(server.url), server, "new@example.com")
        assert "assume_email_verified = true" in unvouched.text()
        assert "assume_email_verified = true" in server.log.read_text()
        server.secrets.write_text(server.secrets.read_text() + "assume_email_verified = true\n")
        unvouched.reload()
        expect(unvouched.widget("distribution")).to_have_count(1)
        user.leave()

        member = signed_in_by_link(user, server, tmp_path)
        member.fill("dof-exact", "4")
        member.click("Save")
        signing_out_closes_every_tab(member, server, provider)
    assert [saved.author for saved in Workspace(tmp_path).saved("scenario")] == ["risk@example.com"]


def test_secrets_that_break_while_the_server_runs_shut_the_door_until_mended(user, provider, tmp_path):
    with guarded_server(provider, tmp_path, named=False) as server:
        sound, tab = server.secrets.read_text(), user.open(f"{server.url}/report?scenario=sent")

        def page_after(change):
            change()
            tab.page.wait_for_timeout(1000)  # for Streamlit to notice too
            tab.reload()
            return " ".join(tab.text().split())

        assert re.match("Stressboard is closed.*not a TOML file", page_after(lambda: server.secrets.write_text("[")))
        assert page_after(lambda: server.secrets.write_text(sound)).startswith("Sign in")
        nobody_there = sound.replace(provider.url, f"http://127.0.0.1:{free_port()}")
        page_after(lambda: server.secrets.write_text(nobody_there))
        tab.page.get_by_role("button", name="Sign in").click()
        expect(tab.page.get_by_text("The sign-in provider does not answer")).to_be_visible()
        assert tab.page.url.startswith(f"{server.url}/report?scenario=sent&")
        assert "ConnectError" in server.log.read_text()
        server.log_checked = len(server.log.read_text())
        assert re.match("Stressboard is closed.*have gone", page_after(lambda: server.secrets.write_text("")))
        assert re.match("Stressboard is closed.*have gone", page_after(server.secrets.unlink))


def test_a_sign_in_runs_out_and_the_draft_survives_the_next(browser, provider, tmp_path):
    with guarded_server(provider, tmp_path) as server:
        sound, tab = server.secrets.read_text(), Tab.open(browser, server.url, reduced_motion="reduce")
        tab.page.clock.install()  # for good, so this test has a browser context of its own
        signed_in(tab, server, "risk@example.com")
        tab.go("Dependence")
        server.secrets.write_text(sound + "sign_in_hours = 0.0001\n")
        tab.fill("dof-exact", "3")  # the edit that finds it run out
        assert "Your sign-in has run out" in tab.text()
        expect(tab.widget("distribution")).to_have_count(0)
        go_to_provider(tab)
        server.secrets.write_text(sound)
        authorize(tab, server, "risk@example.com")
        tab.go("Dependence")
        assert float(tab.widget("dof-exact").locator("input").input_value()) == 3

        server.secrets.write_text(sound.replace('["example.com"]', '["example.org"]'))
        tab.page.clock.fast_forward(1000 * RECHECK_SECONDS)
        expect(tab.page.get_by_text("not on the list")).to_be_visible()  # without a click
        tab.page.context.close()
