"""Prefect servers: the temporary one of a run, and `dax serve` with its UI, schedules and watched folders."""
