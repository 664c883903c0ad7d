"""The reason codes. Scripts and queries depend on them, so a code never changes its meaning."""

from typing import NamedTuple

REASONS = {
    "pin_conflict": "Its pin cannot hold",
    "no_skills": "No driver and truck have what it needs",
    "banned": "Every driver or truck is banned",
    "no_truck_large_enough": "No allowed truck can carry it",
    "no_line_for_type": "No line loads its type",
    "no_shift_long_enough": "No shift is long enough",
    "gate_closes_too_early": "The gate closes too early",
    "gate_never_open": "The gate is never open for it",
    "no_shift_at_gate_time": "No shift suits the gate",
    "no_line_open": "No line is open",
    "no_free_driver": "No free driver",
    "no_free_truck": "No free truck",
    "no_clean_truck": "No clean truck",
    "no_time_for_break": "It would cost a break",
    "no_free_line": "No free line",
    "no_regular_before": "No regular load to go before it",
    "would_contaminate": "It would contaminate a natural load",
    "no_free_bay": "No free bay",
    "own_rule": "A rule of the plant's own keeps it out",
    "too_risky": "Too likely to be late or run over",
    "fits_now": "Fits as the plan stands",
    "on_hold": "Its order is on hold",
    "not_needed": "No longer needed",
    "later_horizon": "Waits for a later horizon",
}


class Finding(NamedTuple):
    reason: str
    sentence: str
