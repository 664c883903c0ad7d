"""DAX's own server, for a user whose Prefect settings are meant for another."""

import os

import httpx
from prefect import flow, task
from prefect.settings import get_current_settings

from flows.server.api import prefect_api

PROFILE = """
active = "theirs"
[profiles.theirs]
PREFECT_SERVER_API_BASE_PATH = "/elsewhere"
PREFECT_SERVER_API_AUTH_STRING = "ann:secret"
PREFECT_SERVER_API_CSRF_PROTECTION_ENABLED = "true"
PREFECT_API_AUTH_STRING = "ann:of-another-server"
PREFECT_CLIENT_CSRF_SUPPORT_ENABLED = "false"
PREFECT_RESULTS_PERSIST_BY_DEFAULT = "true"
"""


def test_only_the_settings_about_access_hold_and_the_others_come_back_afterwards(tmp_path, monkeypatch):
    (tmp_path / "profiles.toml").write_text(PROFILE)
    (tmp_path / "prefect.toml").write_text('[results]\ndefault_storage_block = "local-file-system/theirs"\n')
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(tmp_path / "profiles.toml"))
    monkeypatch.setenv("PREFECT_SERVER_API_MAX_PARAMETER_SIZE", "1")
    monkeypatch.setenv("PREFECT_RUNNER_SERVER_ENABLE", "true")
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setattr("flows.server.api.configured_url", lambda: None)  # Other tests may have a server.
    before = {name: value for name, value in os.environ.items() if name.startswith("PREFECT_")}

    with prefect_api() as url:
        assert flow(lambda word: task(lambda: word.upper(), name="step")(), name="shout")("hello") == "HELLO"
        assert httpx.post(f"{url}/flow_runs/filter", trust_env=False).status_code in (401, 403)
        settings = get_current_settings()
        assert (settings.runner.server.enable, settings.results.default_storage_block) == (False, None)
    assert {name: value for name, value in os.environ.items() if name.startswith("PREFECT_")} == before
