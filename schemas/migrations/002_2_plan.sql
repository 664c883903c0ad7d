-- Format 2, the plan: the clock of a run, what really happened, news of the lines, and alerts.

ALTER TABLE runs ADD COLUMN
    as_of TIMESTAMPTZ;  -- What the run took as the present: --now, or else its start.

ALTER TABLE schedule_history ADD COLUMN
    order_loads INTEGER;  -- How many loads the order asked for when the trip was planned or set out.

ALTER TABLE schedule_history ADD COLUMN
    days_late INTEGER DEFAULT 0;  -- By how many days carry_days has moved the load's window. The gate times include them.

ALTER TABLE schedule_history ADD COLUMN urgency VARCHAR DEFAULT 'normal';
ALTER TABLE schedule_history ADD COLUMN truck_id VARCHAR;
ALTER TABLE schedule_history ADD COLUMN
    flush_before BOOLEAN DEFAULT false;  -- Whether the line is to be flushed directly before this load.
ALTER TABLE schedule_history ADD COLUMN
    cleanout_before BOOLEAN DEFAULT false;  -- Whether the truck is to be cleaned out directly before this load.
ALTER TABLE schedule_history ADD COLUMN
    cleaning_added BOOLEAN DEFAULT false;  -- Whether a later run than the trip's own ordered its flush or cleanout.

ALTER TABLE explanations ADD COLUMN
    urgent BOOLEAN DEFAULT false;  -- Whether the load must go: by its urgency, or because it has missed its window.

ALTER TABLE explanations ADD COLUMN
    solved BOOLEAN DEFAULT true;  -- False if the load came after its time was planned, and no replan has tried it.

ALTER TABLE horizon_history ADD COLUMN
    expected_on_time DOUBLE;  -- How many of its loads are on time, as a mean over days with simulated delays.
ALTER TABLE horizon_history ADD COLUMN
    expected_overtime_min DOUBLE;  -- The minutes by which its drivers are back after their shifts, on such days.
ALTER TABLE horizon_history ADD COLUMN
    expected_kept_min DOUBLE;  -- The minutes of its on-time trips on such days, less the costs of lateness and overtime.
ALTER TABLE horizon_history ADD COLUMN
    models_solved INTEGER;  -- How many Pyomo models a solver finished for it.

-- A solved horizon of the current plan.
CREATE OR REPLACE VIEW horizons AS SELECT * EXCLUDE (superseded_by) FROM horizon_history WHERE superseded_by IS NULL;

-- What a load's trip is expected to keep, as a mean over days with simulated delays.
CREATE TABLE forecasts (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    on_time_chance DOUBLE NOT NULL,  -- The chance, from 0 to 1, that the truck arrives before the gate closes.
    overtime_min DOUBLE NOT NULL,  -- The overtime of the shift, if this is its last trip.
    kept_min DOUBLE NOT NULL  -- The trip's part of expected_kept_min.
);

-- A reported attempt at a load, beside the trip that was planned for it.
CREATE TABLE deliveries (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    outcome VARCHAR NOT NULL,  -- on_the_road, delivered, refused or not_started.
    customer_id VARCHAR NOT NULL,
    load_type VARCHAR NOT NULL,
    driver_id VARCHAR,  -- The driver, as reported or else as planned.
    line_id VARCHAR,  -- The loading line, as reported or else as planned.
    truck_id VARCHAR,
    planned_start TIMESTAMPTZ,  -- When loading was to start. Empty if the trip was never planned.
    planned_arrival TIMESTAMPTZ,  -- When the truck was to arrive.
    planned_return TIMESTAMPTZ,  -- When the driver was to be back.
    load_start TIMESTAMPTZ,  -- When loading really started. Empty if it did not.
    loaded_at TIMESTAMPTZ,
    arrival TIMESTAMPTZ,  -- When the truck really arrived. Empty is not reported.
    unloaded_at TIMESTAMPTZ,
    return_time TIMESTAMPTZ,  -- When the driver was really back. Empty is not reported.
    late_min INTEGER,  -- The minutes by which it arrived after the gate closed. 0 is on time, and empty is not known.
    planned_driver_id VARCHAR,  -- The driver of the planned trip.
    planned_line_id VARCHAR,  -- The line of the planned trip.
    expected_arrival TIMESTAMPTZ,  -- The reported arrival, or else an estimate.
    expected_back TIMESTAMPTZ,  -- The reported return, or else an estimate. For a truck on the road it is never past.
    due_back TIMESTAMPTZ,  -- That estimate as it was made, even if it is past. Empty once the truck is known to be back.
    real_loading_min INTEGER,  -- The minutes that loading took, where the reported times show it.
    real_drive_min INTEGER,  -- The minutes that the drive took one way, where they show it.
    real_unloading_min INTEGER,  -- The minutes that unloading took, without the wait for the gate.
    loading_min INTEGER NOT NULL,
    drive_min INTEGER NOT NULL,
    unloading_min INTEGER NOT NULL,
    gate_open TIMESTAMPTZ,
    gate_close TIMESTAMPTZ,
    ready_at TIMESTAMPTZ,
    priority DOUBLE NOT NULL,
    order_loads INTEGER,
    days_late INTEGER NOT NULL DEFAULT 0,
    urgency VARCHAR NOT NULL DEFAULT 'normal',
    flush_before BOOLEAN NOT NULL DEFAULT false,
    cleanout_before BOOLEAN NOT NULL DEFAULT false,
    truck_is_unknown BOOLEAN NOT NULL DEFAULT false,  -- Whether the plant has trucks, and neither report, shift nor plan names one.
    in_schedule BOOLEAN NOT NULL,  -- Whether this is the load's trip in schedule: its last attempt, and not refused.
    horizon_id INTEGER,
    run_id INTEGER NOT NULL
);

-- A driver's break in the current plan.
CREATE TABLE breaks (
    driver_id VARCHAR NOT NULL,
    break_start TIMESTAMPTZ NOT NULL,  -- When the break begins, at the plant.
    break_end TIMESTAMPTZ NOT NULL,  -- When it ends.
    shift_end TIMESTAMPTZ NOT NULL
);

-- A value that the last_load_type of a line or a truck has had.
CREATE TABLE last_load_reports (
    run_id INTEGER NOT NULL,
    line_id VARCHAR,
    truck_id VARCHAR,
    load_type VARCHAR,  -- What it is said to have loaded last. Empty is unknown.
    reported_at TIMESTAMPTZ,  -- When the value changed to this. Empty for the first, which holds before any trip.
    run_before_at TIMESTAMPTZ  -- When the run before still saw the old value.
);

-- A truck that loads on a line: a trip of the current plan, or a reported attempt.
CREATE VIEW loadings AS SELECT
    order_id, load_no, customer_id, load_type, driver_id, line_id, load_start, arrival, return_time, trip_min,
    horizon_id, loading_min, drive_min, unloading_min, gate_open, gate_close, ready_at, priority, order_loads, days_late,
    urgency, truck_id, flush_before, cleanout_before,
    CAST(NULL AS VARCHAR) AS outcome,  -- The outcome of a reported attempt. Empty for a planned trip.
    CAST(NULL AS INTEGER) AS attempt,
    CAST(NULL AS TIMESTAMPTZ) AS loaded_at,
    CAST(NULL AS TIMESTAMPTZ) AS unloaded_at,
    true AS in_schedule
FROM schedule_history WHERE superseded_by IS NULL
UNION ALL SELECT
    order_id, load_no, customer_id, load_type, coalesce(driver_id, '(unknown)'), coalesce(line_id, '(unknown)'),
    load_start, expected_arrival, expected_back, CAST((epoch(expected_back) - epoch(load_start)) / 60 AS INTEGER),
    horizon_id, loading_min, drive_min, unloading_min, gate_open, gate_close, ready_at, priority, order_loads, days_late,
    urgency, truck_id, flush_before, cleanout_before,
    outcome, attempt, loaded_at, unloaded_at, in_schedule
FROM deliveries WHERE outcome <> 'not_started';

-- A change of a last_load_type that counts. One to a cleaner type does not if the line or truck has loaded since.
CREATE VIEW last_load_news AS SELECT line_id, truck_id, load_type, reported_at FROM last_load_reports r
WHERE reported_at IS NOT NULL AND NOT EXISTS (
    FROM loadings t WHERE t.load_start >= r.run_before_at AND t.load_start < r.reported_at
    AND (t.line_id = r.line_id OR t.truck_id = r.truck_id)
    AND (r.load_type = 'regular' OR (r.load_type = 'natural' AND t.load_type = 'medical')));

-- A trip of the current plan. One that is reported has its real driver, line and times.
CREATE OR REPLACE VIEW schedule AS SELECT
    order_id, load_no, customer_id, load_type, driver_id, line_id, load_start, arrival, return_time, trip_min,
    horizon_id, loading_min, drive_min, unloading_min, gate_open, gate_close, ready_at, priority,
    if(load_type = 'natural', load_before, NULL) AS follows,  -- For a natural load, the one that must load before it on its line.
    coalesce(outcome, if(load_start < (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs),
        'assumed', 'planned')) AS state,  -- planned, assumed (its start has passed with no report), on_the_road or delivered.
    days_late, on_time_chance, urgency, truck_id, flush_before, cleanout_before,
    if(load_type = 'natural' AND truck_id IS NOT NULL, load_before_in_truck, NULL) AS truck_follows,  -- For a natural load, the one before it in its truck.
    details
FROM (
    SELECT *,
        lag(name) OVER (PARTITION BY line_id ORDER BY load_start, load_type <> 'natural', name) AS load_before,
        lag(name) OVER (PARTITION BY truck_id ORDER BY load_start, name) AS load_before_in_truck
    FROM (SELECT *, order_id || '/' || load_no AS name FROM loadings UNION ALL BY NAME
          SELECT line_id, truck_id, to_timestamp(epoch(reported_at) - 1) AS load_start FROM last_load_news)
) t LEFT JOIN forecasts USING (order_id, load_no)
LEFT JOIN (SELECT order_id, load_no, details FROM ordered_loads WHERE details IS NOT NULL) d USING (order_id, load_no)
WHERE in_schedule;

-- A valid truckload. Each is in exactly one of schedule and unassigned.
CREATE OR REPLACE VIEW loads AS SELECT
    order_id, load_no, customer_id, load_type, loading_min, drive_min, unloading_min, trip_min, gate_open,
    gate_close, ready_at, priority, false AS withdrawn, urgency, details
FROM ordered_loads
UNION ALL BY NAME
SELECT order_id, load_no, customer_id, load_type, loading_min, drive_min, unloading_min, trip_min, gate_open,
    gate_close, ready_at, priority, true AS withdrawn, urgency
FROM (FROM loadings WHERE in_schedule) ANTI JOIN ordered_loads USING (order_id, load_no);

-- A load that is not in the current plan.
CREATE OR REPLACE VIEW unassigned AS SELECT
    l.order_id, l.load_no, e.reason, e.detail, e.still_open, e.suggestion, l.customer_id, l.load_type, l.trip_min,
    l.gate_open, l.gate_close, if(e.urgent AND l.urgency = 'normal', 'must', l.urgency) AS urgency, l.details
FROM ordered_loads l
LEFT JOIN explanations e USING (order_id, load_no)
ANTI JOIN (FROM loadings WHERE in_schedule) t USING (order_id, load_no);

-- A day on the plant's clock, and what became of its loads. Only what is reported counts as delivered.
CREATE VIEW service_by_day AS SELECT
    CAST(timezone((SELECT coalesce(max_by(settings ->> 'timezone', run_id), 'UTC') FROM runs WHERE stored_inputs),
        moment) AS DATE) AS day,  -- The day. A load belongs to that of its arrival, or to an earlier one on which its gate closed.
    CAST(count(due) AS INTEGER) AS loads_due,  -- The loads of that day, planned or not.
    CAST(count(*) FILTER (outcome = 'delivered') AS INTEGER) AS delivered,  -- Those that are reported as delivered.
    CAST(count(*) FILTER (outcome = 'delivered' AND late_min = 0 AND days_late = 0) AS INTEGER) AS on_time,  -- Those that arrived before the gate closed.
    CAST(count(*) FILTER (outcome = 'refused') AS INTEGER) AS refused,  -- The attempts of that day that came back full.
    CAST(count(*) FILTER (outcome = 'assumed') AS INTEGER) AS unreported,  -- The trips whose start has passed with no report.
    CAST(coalesce(sum(overtime_min), 0) AS INTEGER) AS overtime_min  -- The minutes by which drivers were back after that day's shifts.
FROM (
    SELECT least(arrival, gate_close - to_days(days_late)) AS moment, true AS due,
        if(load_start < (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs), 'assumed', 'planned') AS outcome
    FROM schedule_history WHERE superseded_by IS NULL
    UNION ALL BY NAME
    SELECT least(expected_arrival, gate_close - to_days(days_late)) AS moment, true AS due, outcome, late_min, days_late
    FROM deliveries WHERE in_schedule
    UNION ALL BY NAME
    SELECT expected_arrival AS moment, outcome FROM deliveries WHERE outcome = 'refused'
    UNION ALL BY NAME
    SELECT gate_close AS moment, true AS due FROM unassigned WHERE gate_close IS NOT NULL AND reason IS DISTINCT FROM 'not_needed'
    UNION ALL BY NAME
    SELECT s.shift_start AS moment, greatest(epoch(max(d.return_time)) - epoch(s.shift_end), 0) / 60 AS overtime_min
    FROM (FROM deliveries WHERE return_time IS NOT NULL) d
    ASOF JOIN shifts s ON s.driver_id = d.driver_id AND d.return_time > s.shift_start
    WHERE epoch(d.load_start) < epoch(s.shift_end) + 4 * 3600
    GROUP BY s.driver_id, s.shift_start, s.shift_end
) GROUP BY day ORDER BY day;

-- How far a customer's last 30 timed loadings, drives and unloadings lie from their medians, as logarithms.
CREATE VIEW duration_deviations AS SELECT
    customer_id,
    count(*) - 1 AS freedom,  -- The degrees of freedom: one fewer than there are times.
    sum(least(deviation ** 2, 0.5)) AS squares  -- The sum of the squares. A time counts as at most twice or half the median.
FROM (
    SELECT customer_id, stage, ln(minutes / median(minutes) OVER (PARTITION BY customer_id, stage)) * scale AS deviation
    FROM (
        SELECT customer_id, stage, unnest(max_by((minutes, scale)::STRUCT(minutes INTEGER, scale DOUBLE), load_start, 30), recursive := true)
        FROM (SELECT customer_id, load_start, unnest([1, 2, 3]) AS stage,
                unnest([real_loading_min, real_drive_min, if(unloaded_at IS NULL, NULL, real_unloading_min)]) AS minutes,
                -- The mean of two drives varies less than one does.
                unnest([1, if(arrival IS NULL OR (loaded_at IS NOT NULL AND unloaded_at IS NOT NULL AND return_time IS NOT NULL), sqrt(2), 1), 1]) AS scale
              FROM deliveries)
        WHERE minutes > 0 GROUP BY customer_id, stage)
) GROUP BY customer_id, stage;

-- A customer's durations as the reported trips show them: the median of the last nine, once there are three.
CREATE VIEW learned_durations AS SELECT
    customer_id,
    trips,  -- The reported trips that show any of the three.
    if(len(loading) >= 3, CAST(ceil(list_median(loading[:9])) AS INTEGER), NULL) AS loading_min,  -- The learned minutes on the line.
    c.loading_min AS stated_loading_min,  -- The figure in customers.
    if(len(drive) >= 3, CAST(ceil(list_median(drive[:9])) AS INTEGER), NULL) AS drive_min,  -- The learned minutes one way.
    c.drive_min AS stated_drive_min,  -- The figure in customers.
    if(len(unloading) >= 3, CAST(ceil(list_median(unloading[:9])) AS INTEGER), NULL) AS unloading_min,  -- The learned minutes at the customer.
    c.unloading_min AS stated_unloading_min,  -- The figure in customers.
    round(sqrt(exp(variance) - 1), 3) AS spread  -- The learned spread. With few trips it stays near that of all customers.
FROM (
    SELECT customer_id, CAST(count(*) AS INTEGER) AS trips,
        list(real_loading_min ORDER BY load_start DESC) FILTER (real_loading_min IS NOT NULL) AS loading,
        list(real_drive_min ORDER BY load_start DESC) FILTER (real_drive_min IS NOT NULL) AS drive,
        list(real_unloading_min ORDER BY load_start DESC) FILTER (real_unloading_min IS NOT NULL) AS unloading
    FROM deliveries WHERE coalesce(real_loading_min, real_drive_min, real_unloading_min) IS NOT NULL
    GROUP BY customer_id
) JOIN customers c USING (customer_id) LEFT JOIN (
    SELECT customer_id, (sum(squares) + 20 * sum(sum(squares)) OVER () / sum(sum(freedom)) OVER ()) / (sum(freedom) + 20) AS variance
    FROM duration_deviations GROUP BY customer_id QUALIFY sum(sum(freedom)) OVER () >= 6
) USING (customer_id);

-- An alert, standing or not.
CREATE TABLE alert_history (
    run_id INTEGER NOT NULL,  -- The run that raised the alert.
    kind VARCHAR NOT NULL,  -- What is wrong, as a stable code such as contamination or broken_rule.
    order_id VARCHAR,
    load_no INTEGER,
    detail VARCHAR NOT NULL,  -- What is wrong in a sentence, and what to do.
    driver_id VARCHAR,  -- The driver of the trip that it concerns, if it concerns one.
    load_start TIMESTAMPTZ,  -- The start of that trip.
    raised_at TIMESTAMPTZ NOT NULL,  -- The present of the run that raised it.
    cleared_by INTEGER,  -- The run that found it mended or too old. Empty while it stands.
    expired BOOLEAN NOT NULL  -- Whether it ended by age. Then it is not raised again.
);

-- Something that a person must look at now. It is empty when all is well.
CREATE VIEW alerts AS SELECT * EXCLUDE (cleared_by, expired) FROM alert_history WHERE cleared_by IS NULL
ORDER BY kind <> 'contamination', kind, load_start, order_id, load_no;

UPDATE runs SET as_of = started_at;
UPDATE schedule_history t SET order_loads = o.loads FROM orders o WHERE o.order_id = t.order_id;
INSERT INTO last_load_reports SELECT (SELECT max(run_id) FROM runs), line_id, NULL, last_load_type, NULL, NULL FROM lines;
