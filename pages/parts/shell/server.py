"""What the server does outside any page."""

import gc
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st
from streamlit import net_util

import engine
from engine.desk.memory import keep_fits, set_cache_budget
from engine.desk.server.hosts import public_url
from pages.parts.shell.host_check import settle_hosts
from pages.parts.shell.sign_in import safe_secrets

_importing = threading.Lock()


def import_engine() -> None:
    """Import the engine before any widget, one thread at a time, so that no library meets a half-imported pandas."""
    with _importing:
        import_module("engine.desk.questions.results")


def _warm() -> None:
    import_engine()
    keep_fits()
    book = engine.demo_book()
    engine.run_scenario(engine.fit_model(book.prices), book.portfolio)
    gc.freeze()  # the libraries' objects live for good, and a full collection over them would stall an edit


_warming = threading.Thread(target=_warm, daemon=True)


@asynccontextmanager
async def start(app: object) -> AsyncIterator[None]:
    """Refuse to be open to the network unasked. Fit the demo book and load the kernel while the browser opens."""
    secrets = safe_secrets()
    settle_hosts(secrets)
    set_cache_budget()
    _never_look_up_public_address()
    _warming.start()
    url = public_url(secrets) or _local_url()
    print(f"Stressboard is at {url}", flush=True)
    if not st.get_option("server.headless"):  # `st.App` skips Streamlit's own step
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    yield


def _never_look_up_public_address() -> None:
    """Stop Streamlit from asking an outside service when another site's page connects. It has no setting for that."""
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]


def _local_url() -> str:
    host = st.get_option("server.address")
    if host in (None, "", "0.0.0.0", "::"):
        host = "localhost"
    elif ":" in host:
        host = f"[{host}]"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{host}:{st.get_option('server.port')}/{path}".rstrip("/")


def wait_for_engine() -> None:
    """Show progress until the demo book is fitted and the kernel is loaded."""
    place = st.empty()
    if _warming.is_alive():
        with (
            place.container(),
            st.spinner("Starting. The very first start also compiles the simulation.", show_time=True),
        ):
            hidden = {"visible": False}
            blank = {"data": [{"type": "scatter"}], "layout": {"height": 10, "xaxis": hidden, "yaxis": hidden}}
            st.plotly_chart(blank, config={"staticPlot": True})  # so the browser loads its chart library while it waits
            _warming.join()
        place.empty()


def show_unexpected_error(error: Exception) -> bool:
    """Show a sentence in place of the traceback, which Streamlit has logged."""
    st.error(
        "Something went wrong on this page, so its figures may be incomplete. Your scenario is safe. "
        "The details are in the server's log.",
        icon=":material/error:",
    )
    return True
