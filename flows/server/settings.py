"""Keeping the user's Prefect settings, which are meant for another server, from DAX's own and its clients."""

import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager

from flows.server.home import empty_folder, prefect_home

_KEPT = (
    # Who may use the server.
    "PREFECT_SERVER_API_AUTH_STRING",
    "PREFECT_SERVER_API_CORS_",
    "PREFECT_SERVER_API_CSRF_",
    # How long it keeps its history, and how it connects to the database that DAX gives it.
    "PREFECT_SERVER_EVENTS_RETENTION_PERIOD",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_",
    "PREFECT_SERVER_DATABASE_SQLALCHEMY_CONNECT_ARGS_",
    # Reports of usage, which the package turns off.
    "PREFECT_SERVER_ANALYTICS_ENABLED",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY",
)
"""How the names begin of the settings that hold all the same, wherever the user has set them."""


def use_own_environment() -> None:
    """Leave only the kept settings, and the variables about logging, for Prefect to find from now on."""
    from prefect.settings import Settings

    theirs = Settings().to_environment_variables(exclude_unset=True)
    ours = {name: value for name, value in theirs.items() if name.startswith(_KEPT)}
    if password := ours.get("PREFECT_SERVER_API_AUTH_STRING"):
        ours["PREFECT_API_AUTH_STRING"] = password
    ours["PREFECT_HOME"] = str(prefect_home())
    ours["PREFECT_PROFILES_PATH"] = str(empty_folder() / "profiles.toml")
    _replace_variables(ours | _variables("PREFECT_LOGGING_"))


@contextmanager
def own_settings() -> Iterator[None]:
    """Inside this, flows and child processes have the settings that suit a server of DAX's own."""
    from prefect.context import SettingsContext, get_settings_context
    from prefect.settings import Settings

    before = _variables()
    try:
        use_own_environment()
        with chdir(empty_folder()):
            # With each value stated, Prefect fills in none from a .env or prefect.toml in the working folder.
            settings = Settings.model_validate(Settings().model_dump(exclude={"server", "ui_url"}))
        with SettingsContext(profile=get_settings_context().profile, settings=settings):
            yield
    finally:
        _replace_variables(before)


def _variables(prefix: str = "PREFECT_") -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.upper().startswith(prefix)}


def _replace_variables(variables: dict[str, str]) -> None:
    for name in _variables().keys() - variables.keys():
        del os.environ[name]
    os.environ.update(variables)
