"""Everything with side effects: the Prefect flows, the command line, readers, the database and reports."""

import os

# Prefect reads these when it is imported, and reports usage unless they are set.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")

__all__: list[str] = []
