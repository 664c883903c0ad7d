"""News in a dispatcher's words. Each kind has a small form, and turns its answers into entries."""

from flows.board.news import crew, orders, trips
from flows.board.news.kinds import Answers, Field, Kind, Situation

__all__ = ["KINDS", "Answers", "Field", "Kind", "Situation"]

KINDS = {kind.name: kind for kind in (*trips.KINDS, *crew.KINDS, *orders.KINDS)}
