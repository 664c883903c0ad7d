"""The plan as one page, and its chart as a picture."""

from flows.report.plan_page import gantt_svg, write_page
from flows.report.view import PlanView, load_view

__all__ = ["PlanView", "gantt_svg", "load_view", "write_page"]
