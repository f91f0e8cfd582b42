"""Uploads stay off the disk, and the server asks no other host for anything."""

import asyncio
import gc
import socket
import tempfile
import tomllib
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import pytest
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser
from streamlit import config, net_util
from streamlit.runtime import Runtime, RuntimeConfig
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.web.server.server_util import is_url_from_allowed_origins

from mvu_app.command import ROOT
from mvu_app.server import forget_closed_tabs, keep_private
from mvu_engine.tables.limits import MAX_MEGABYTES

CONFIG = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())


@pytest.fixture(autouse=True)
def restore_libraries(monkeypatch):
    monkeypatch.setattr(MultiPartParser, "spool_max_size", MultiPartParser.spool_max_size)
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, getattr(net_util, name))


def receive_upload(content):
    async def body():
        yield b'--edge\r\nContent-Disposition: form-data; name="f"; filename="f.csv"\r\n\r\n'
        yield content + b"\r\n--edge--\r\n"

    async def parse():
        headers = Headers({"content-type": "multipart/form-data; boundary=edge"})
        form = await MultiPartParser(headers, body()).parse()
        received = await form["f"].read()
        await form.close()
        return received

    # In a thread of its own, since Playwright may have a loop running in this one.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, parse()).result()


def test_a_large_upload_is_not_spooled_to_a_file(monkeypatch):
    files, create = [], tempfile.TemporaryFile
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **how: files.append(how) or create(**how))
    content = b"1,2\n" * 1_000_000
    receive_upload(content)
    assert len(files) == 1, "left alone, Starlette does write it to disk"
    keep_private()
    assert receive_upload(content) == content
    assert len(files) == 1


def test_an_expired_session_is_freed_though_nobody_else_comes(monkeypatch):
    monkeypatch.setattr(Runtime, "_instance", None)
    storage = MemorySessionStorage(ttl_seconds=0)
    server = Runtime(RuntimeConfig("app.py", MagicMock(), MagicMock(), session_storage=storage))
    closed_tab = MagicMock()
    storage.save(closed_tab)
    held = weakref.ref(closed_tab)
    del closed_tab
    gc.collect()
    assert held(), "left alone, Streamlit does keep it"
    forget_closed_tabs(server)
    assert held() is None


def test_a_foreign_origin_is_refused_without_asking_anyone(monkeypatch):
    attempts = []

    def refuse(*arguments, **options):
        attempts.append(arguments)
        raise OSError("no network in this test")

    for name in ("socket", "getaddrinfo"):
        monkeypatch.setattr(socket, name, refuse)
    keep_private()
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert not attempts


def test_the_defaults_are_safe():
    assert CONFIG["server"]["address"] == "127.0.0.1"
    assert "*" not in CONFIG["server"]["allowedHosts"]
    assert CONFIG["browser"] == {"gatherUsageStats": False, "serverAddress": "localhost"}
    assert CONFIG["client"]["showErrorDetails"] == "none"


def test_streamlit_knows_every_option_that_is_set():
    known = config.get_config_options()
    for section in CONFIG.keys() - {"theme"}:
        assert {f"{section}.{name}" for name in CONFIG[section]} <= known.keys()


def test_the_upload_limit_is_the_readers():
    assert CONFIG["server"]["maxUploadSize"] == MAX_MEGABYTES
