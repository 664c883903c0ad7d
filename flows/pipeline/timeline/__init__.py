"""The timeline in the database: reading the record, and storing what `dax_model.timeline` makes of it."""

from flows.pipeline.timeline.updating import Happened, restate_timeline, update_timeline

__all__ = ["Happened", "restate_timeline", "update_timeline"]
