"""The plant's DuckDB database: reading what is published, and storing inputs and plans."""

from flows.warehouse.published import open_published, stored_settings

__all__ = ["open_published", "stored_settings"]
