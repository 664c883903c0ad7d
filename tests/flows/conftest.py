import logging
import os
import shutil
import tempfile

import pytest

from flows.server.local import LocalServer

# Prefect reads its settings when it is imported, which may be while tests are collected.
for name in [name for name in os.environ if name.startswith("PREFECT_API_") or name == "PREFECT_PROFILE"]:
    del os.environ[name]
HOME = os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="dax-prefect-")


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def prefect_server():
    """The address of a real Prefect API. This process and its children report to it from now on."""
    with LocalServer() as server, pytest.MonkeyPatch.context() as patch:
        from flows.server.api import reporting_to

        url = server.wait_for_url()
        patch.setenv("PREFECT_API_URL", url)
        with reporting_to(url):
            yield url


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no Chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def said(caplog):
    """What DAX has logged since the last call."""
    logger = logging.getLogger("dax")
    logger.addHandler(caplog.handler)
    caplog.set_level(logging.INFO, "dax")

    def since_last_call():
        text = caplog.text
        caplog.clear()
        return text

    yield since_last_call
    logger.removeHandler(caplog.handler)
