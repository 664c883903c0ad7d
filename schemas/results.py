"""What results look like. They are checked against these models before they are stored."""

from typing import Annotated

import pandas as pd

from schemas.validation import Series, pa

Moment = Annotated[pd.DatetimeTZDtype, "us", "UTC"]


class _Result(pa.DataFrameModel):
    class Config:
        strict = True


class _OnATrip(_Result):
    """A load's place on a shared trip. All four are empty if it goes alone."""

    trip_id: Series[str] = pa.Field(nullable=True)
    stop_no: Series[pd.Int64Dtype] = pa.Field(ge=1, nullable=True)
    trip_loading_min: Series[pd.Int64Dtype] = pa.Field(ge=0, nullable=True)
    stop_unloading_min: Series[pd.Int64Dtype] = pa.Field(ge=0, nullable=True)


class Trips(_OnATrip):
    """The committed loads of one horizon, each with its trip."""

    order_id: Series[str]
    load_no: Series[int] = pa.Field(ge=1)
    customer_id: Series[str]
    load_type: Series[str] = pa.Field(isin=["regular", "medical", "natural"])
    loading_min: Series[int] = pa.Field(ge=0)
    drive_min: Series[int] = pa.Field(ge=0)
    unloading_min: Series[int] = pa.Field(ge=0)
    gate_open: Series[Moment] = pa.Field(nullable=True)
    gate_close: Series[Moment] = pa.Field(nullable=True)
    ready_at: Series[Moment] = pa.Field(nullable=True)
    priority: Series[float] = pa.Field(ge=0)
    days_late: Series[int] = pa.Field(ge=0)
    urgency: Series[str] = pa.Field(isin=["normal", "must", "rush"])
    grace_min: Series[int] = pa.Field(ge=0)
    quantity: Series[float] = pa.Field(ge=0, nullable=True)
    driver_id: Series[str]
    line_id: Series[str]
    truck_id: Series[str] = pa.Field(nullable=True)
    load_start: Series[Moment]
    arrival: Series[Moment]
    return_time: Series[Moment]
    trip_min: Series[int] = pa.Field(ge=1)

    class Config:
        unique = ("order_id", "load_no")

    @pa.dataframe_check
    @classmethod
    def times_follow_from_the_durations(cls, trips: pd.DataFrame) -> pd.Series:
        def minutes_until(column: str) -> pd.Series:
            return (trips[column] - trips.load_start).dt.total_seconds() / 60

        alone = (trips.trip_min == trips.loading_min + 2 * trips.drive_min + trips.unloading_min) & (
            minutes_until("arrival") == trips.loading_min + trips.drive_min
        )
        shared = (trips.load_start <= trips.arrival) & (trips.arrival <= trips.return_time)
        return alone.where(trips.trip_id.isna(), shared) & (minutes_until("return_time") == trips.trip_min)


class Deliveries(_OnATrip):
    """What the timeline adds to each reported attempt."""

    order_id: Series[str]
    load_no: Series[int] = pa.Field(ge=1)
    attempt: Series[int] = pa.Field(ge=1)
    outcome: Series[str] = pa.Field(isin=["on_the_road", "delivered", "refused"])
    in_schedule: Series[bool]
    quantity: Series[float] = pa.Field(ge=0, nullable=True)
    driver_id: Series[str] = pa.Field(nullable=True)
    line_id: Series[str] = pa.Field(nullable=True)
    truck_id: Series[str] = pa.Field(nullable=True)
    truck_is_unknown: Series[bool]
    flush_before_min: Series[pd.Int64Dtype] = pa.Field(nullable=True)
    cleanout_before_min: Series[pd.Int64Dtype] = pa.Field(nullable=True)
    load_start: Series[Moment]
    expected_arrival: Series[Moment]
    expected_back: Series[Moment]
    due_back: Series[Moment] = pa.Field(nullable=True)
    late_min: Series[pd.Int64Dtype] = pa.Field(ge=0, nullable=True)
    real_loading_min: Series[pd.Int64Dtype] = pa.Field(ge=0, nullable=True)
    real_drive_min: Series[pd.Int64Dtype] = pa.Field(ge=0, nullable=True)
    real_unloading_min: Series[pd.Int64Dtype] = pa.Field(ge=0, nullable=True)


class Horizons(_Result):
    horizon_start: Series[Moment]
    horizon_end: Series[Moment]
    status: Series[str] = pa.Field(isin=["optimal", "within_gap", "feasible"])
    objective: Series[float]
    bound: Series[float]
    gap: Series[float] = pa.Field(le=1)
    solver: Series[str]
    seconds: Series[float] = pa.Field(ge=0)
    plan_from: Series[str]
    bound_from: Series[str]
    models_solved: Series[int] = pa.Field(ge=0)
    notes: Series[str] = pa.Field(nullable=True)
    quantity: Series[float] = pa.Field(ge=0)
    cost: Series[float] = pa.Field(ge=0)
    cost_bound: Series[float] = pa.Field(nullable=True)

    @pa.dataframe_check
    @classmethod
    def ends_after_it_starts(cls, horizons: pd.DataFrame) -> pd.Series:
        return horizons.horizon_end > horizons.horizon_start

    @pa.dataframe_check
    @classmethod
    def objective_is_within_the_bound(cls, horizons: pd.DataFrame) -> pd.Series:
        return horizons.gap >= -1e-6


class Forecasts(_Result):
    order_id: Series[str]
    load_no: Series[int] = pa.Field(ge=1)
    on_time_chance: Series[float] = pa.Field(ge=0, le=1)
    overtime_min: Series[float] = pa.Field(ge=0)
    kept_min: Series[float]


class Explanations(_Result):
    order_id: Series[str]
    load_no: Series[int] = pa.Field(ge=1)
    reason: Series[str] = pa.Field(str_matches=r"^[a-z_]+$")
    detail: Series[str] = pa.Field(str_length={"min_value": 1})
    suggestion: Series[str] = pa.Field(nullable=True)
    still_open: Series[bool]
    solved: Series[bool]
    urgent: Series[bool]
    last_chance: Series[bool]

    class Config:
        unique = ("order_id", "load_no")


class CarryOver(_Result):
    kind: Series[str] = pa.Field(isin=["shift", "gate", "trip", "line", "truck"])
    subject_id: Series[str]
    available_from: Series[Moment]
    available_until: Series[Moment] = pa.Field(nullable=True)
    detail: Series[str]
    order_id: Series[str] = pa.Field(nullable=True)
    load_no: Series[pd.Int64Dtype] = pa.Field(nullable=True)

    @pa.dataframe_check
    @classmethod
    def something_remains(cls, rows: pd.DataFrame) -> pd.Series:
        return rows.available_until.isna() | (rows.available_until >= rows.available_from)
