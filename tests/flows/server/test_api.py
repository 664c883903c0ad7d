import os
import urllib.request

import pytest

from flows.server.api import bypass_proxies_if_local

PROXY = "http://127.0.0.1:3128"


@pytest.fixture
def system_proxy(monkeypatch):
    """As on Windows and macOS: the system's proxy counts only while no proxy variable is set."""
    monkeypatch.setattr(os, "environ", {})
    from_variables = urllib.request.getproxies_environment
    monkeypatch.setattr(urllib.request, "getproxies", lambda: from_variables() or {"https": PROXY})


def test_a_remote_server_keeps_the_systems_proxy(system_proxy):
    bypass_proxies_if_local("https://prefect.example/api")
    assert urllib.request.getproxies_environment() == {}


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_only_a_local_server_is_exempt(system_proxy, host):
    for _ in range(2):
        bypass_proxies_if_local(f"http://{host}:4200/api")
    assert urllib.request.getproxies() == {"https": PROXY, "no": host}
