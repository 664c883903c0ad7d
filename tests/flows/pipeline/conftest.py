import logging

import pytest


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
