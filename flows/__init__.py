"""Everything with side effects: the Prefect flows, the command line, readers, the database and reports."""

import os
import zoneinfo

# Prefect reads these when it is imported, and reports usage unless they are set.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")

# Arrow's own allocator holds on to what it has freed, which for a large file is a gigabyte.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")

# Take time zones from the tzdata package. The system's rules are often older than DuckDB's.
if "PYTHONTZPATH" not in os.environ:
    os.environ["PYTHONTZPATH"] = ""
    zoneinfo.reset_tzpath()
    zoneinfo.ZoneInfo.clear_cache()

__all__: list[str] = []
