-- Format 3. A view is stored as it is parsed, so it may use only what DuckDB 1.0 has: CASE in place of if(),
-- no max_by with three arguments, and no condition beside the inequality of an ASOF JOIN.

-- A load that is put on a truck: one of the current plan, or a reported attempt. The loads of a trip have one trip_id.
CREATE OR REPLACE VIEW loadings AS SELECT
    order_id, load_no, customer_id, load_type, coalesce(a.driver_id, t.driver_id) AS driver_id,
    coalesce(a.line_id, t.line_id) AS line_id, coalesce(a.real_start, t.load_start) AS load_start,
    coalesce(a.arrival, t.arrival) AS arrival, coalesce(a.return_time, t.return_time) AS return_time,
    coalesce(CAST((epoch(a.return_time) - epoch(a.real_start)) / 60 AS INTEGER), trip_min) AS trip_min,
    horizon_id, loading_min, drive_min, unloading_min, gate_open, gate_close, ready_at, priority, order_loads, days_late,
    urgency, CASE WHEN a.trip_is_reported THEN a.truck_id ELSE coalesce(a.truck_id, t.truck_id) END AS truck_id,
    flush_before, cleanout_before,
    CAST(NULL AS VARCHAR) AS outcome, CAST(NULL AS INTEGER) AS attempt, CAST(NULL AS TIMESTAMPTZ) AS loaded_at,
    CAST(NULL AS TIMESTAMPTZ) AS unloaded_at, true AS in_schedule, flush_before_min, cleanout_before_min,
    quantity, planned_late_min, planned_overtime_min,
    coalesce(CASE WHEN a.order_id IS NULL THEN t.trip_id ELSE a.trip_id END,
        order_id || '/' || load_no) AS trip_id,  -- The trip, named after its first load. If that was refused, the name has its attempt too.
    coalesce(CASE WHEN a.order_id IS NULL THEN t.stop_no ELSE a.stop_no END,
        1) AS stop_no,  -- The load's place among the stops of its trip, from 1.
    planned_late_min AS costed_late_min,  -- The lateness that counts in the cost: as reported, or else as expected.
    coalesce(CASE WHEN a.order_id IS NULL THEN t.trip_loading_min ELSE a.trip_loading_min END,
        loading_min) AS trip_loading_min,  -- The stated minutes for which its trip loads: the longest of its loads.
    coalesce(CASE WHEN a.order_id IS NULL THEN t.stop_unloading_min ELSE a.stop_unloading_min END,
        unloading_min) AS stop_unloading_min,  -- The stated minutes for which its stop unloads: the longest of its loads.
    coalesce(a.trip_is_reported, false) AS trip_is_reported
FROM schedule_history t LEFT JOIN assumed_trips a USING (order_id, load_no, load_start) WHERE superseded_by IS NULL
UNION ALL SELECT
    order_id, load_no, customer_id, load_type, coalesce(driver_id, '(unknown)'), coalesce(line_id, '(unknown)'),
    load_start, expected_arrival, expected_back, CAST((epoch(expected_back) - epoch(load_start)) / 60 AS INTEGER),
    horizon_id, loading_min, drive_min, unloading_min, gate_open, gate_close, ready_at, priority, order_loads, days_late,
    urgency, truck_id, flush_before, cleanout_before,
    outcome, attempt, loaded_at, unloaded_at, in_schedule, flush_before_min, cleanout_before_min,
    quantity, planned_late_min, 0,
    coalesce(trip_id, order_id || '/' || load_no || CASE WHEN in_schedule THEN '' ELSE '#' || attempt END), coalesce(stop_no, 1),
    -- A load that carry_days has moved is late against the window that it was moved to.
    -- Under gate_rule = "unloaded", an end of unloading that is not reported comes the stated minutes after the arrival.
    CAST(coalesce(CASE WHEN days_late = 0 AND (unloaded_at IS NOT NULL OR NOT by_unloading) THEN late_min END,
        greatest(0, CASE WHEN days_late = 0 THEN late_min END,
            (CASE WHEN by_unloading THEN coalesce(epoch(unloaded_at), epoch(expected_arrival) + 60 * coalesce(stop_unloading_min, unloading_min))
                ELSE epoch(expected_arrival) END - epoch(gate_close)) / 60,
            nullif(planned_late_min, 0) + (epoch(expected_arrival) - epoch(planned_arrival)) / 60)) AS INTEGER),
    coalesce(trip_loading_min, loading_min), coalesce(stop_unloading_min, unloading_min), true
FROM deliveries, (
    SELECT coalesce(max_by(settings ->> 'gate_rule', run_id) = 'unloaded', false) AS by_unloading FROM runs WHERE stored_inputs)
WHERE outcome <> 'not_started';

-- A loading, planned or past, on its line or in its truck, with the load before it there. After a shared trip it has a row for each load of that trip.
CREATE VIEW trace AS SELECT
    order_id, load_no, load_type, load_start, place, place_id, previous_order_id, previous_load_no, previous_load_type,
    cleaned, in_doubt,
    trip_id  -- The trip that the load shared with others. Empty if it went alone.
FROM loading_sequence WHERE order_id IS NOT NULL;

-- A change of a last_load_type that counts. One to a cleaner type does not if the line or truck has loaded since.
CREATE OR REPLACE VIEW last_load_news AS SELECT
    CASE WHEN place = 'line' THEN place_id END AS line_id, CASE WHEN place = 'truck' THEN place_id END AS truck_id,
    load_type, load_start AS reported_at
FROM loading_sequence WHERE order_id IS NULL;

-- A load of the current plan, on its trip. One that is reported has its real driver, line and times.
CREATE OR REPLACE VIEW schedule AS SELECT
    order_id, load_no, customer_id, load_type, driver_id, line_id, load_start, arrival, return_time, trip_min,
    horizon_id, loading_min, drive_min, unloading_min, gate_open, gate_close, ready_at, priority, follows,
    coalesce(outcome, CASE WHEN trip_is_reported OR load_start < (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs)
        THEN 'assumed' ELSE 'planned' END) AS state,
    days_late, on_time_chance, urgency, truck_id, flush_before, cleanout_before, truck_follows, details,
    flush_before_min, cleanout_before_min, quantity, planned_late_min, planned_overtime_min, trip_id, stop_no,
    trip_loading_min, stop_unloading_min
FROM loadings LEFT JOIN forecasts USING (order_id, load_no)
LEFT JOIN (
    SELECT order_id, load_no, load_start,
        max(previous) FILTER (place = 'line') AS follows,  -- For a natural load, the one that must load before it on its line. Of a shared trip, its first load.
        max(previous) FILTER (place = 'truck') AS truck_follows
    FROM (SELECT *, coalesce(regexp_replace(previous_trip_id, '#[0-9]+$', ''), previous_order_id || '/' || previous_load_no) AS previous
        FROM loading_sequence WHERE load_type = 'natural' AND NOT in_doubt)
    GROUP BY order_id, load_no, load_start
) USING (order_id, load_no, load_start)
LEFT JOIN (SELECT order_id, load_no, details FROM ordered_loads WHERE details IS NOT NULL) d USING (order_id, load_no)
WHERE in_schedule;

-- A valid truckload. Each is in exactly one of schedule and unassigned.
CREATE OR REPLACE VIEW loads AS SELECT
    order_id, load_no, customer_id, load_type, loading_min, drive_min, unloading_min, trip_min, gate_open,
    gate_close, ready_at, priority, false AS withdrawn, urgency, details, quantity
FROM ordered_loads
UNION ALL BY NAME
SELECT order_id, load_no, customer_id, load_type, loading_min, drive_min, unloading_min,
    CASE WHEN loads_on_trip > 1 THEN loading_min + 2 * drive_min + unloading_min ELSE trip_min END AS trip_min, gate_open,
    gate_close, ready_at, priority, order_id NOT IN (SELECT order_id FROM orders WHERE status = 'done') AS withdrawn, urgency, quantity
FROM (SELECT *, count(*) OVER (PARTITION BY trip_id) AS loads_on_trip FROM loadings QUALIFY in_schedule)
ANTI JOIN ordered_loads USING (order_id, load_no);

-- A solved horizon of the current plan.
CREATE OR REPLACE VIEW horizons AS SELECT * EXCLUDE (superseded_by) FROM horizon_history WHERE superseded_by IS NULL;

-- A shift that is not hired, and how much of it the current plan uses. Refused trips count as busy.
CREATE OR REPLACE VIEW driver_utilisation AS SELECT
    s.driver_id, s.shift_start, s.shift_end,
    CAST((epoch(s.shift_end) - epoch(s.shift_start)) / 60 AS INTEGER) AS paid_min,
    CAST(coalesce(sum(t.trip_min), 0) AS INTEGER) AS busy_min,  -- The minutes of the trips that start in it.
    CAST(coalesce(sum(t.loads), 0) AS INTEGER) AS loads,  -- The loads of those trips.
    (coalesce(sum(t.trip_min), 0) * 60
        - least(coalesce(s.overtime_min, 0) * 60, greatest(coalesce(epoch(max(t.return_time)) - epoch(s.shift_end), 0), 0)))
        / (epoch(s.shift_end) - epoch(s.shift_start)) AS utilisation,  -- Overtime that the shift allows does not count.
    CAST(count(t.trip_id) AS INTEGER) AS trips  -- The number of those trips.
FROM (FROM shifts WHERE hired = 'no') s
LEFT JOIN (SELECT trip_id, driver_id, load_start, return_time, trip_min, count(*) AS loads FROM loadings GROUP BY ALL) t
    ON t.driver_id = s.driver_id AND t.load_start >= s.shift_start AND t.load_start < s.shift_end
GROUP BY s.driver_id, s.shift_start, s.shift_end, s.overtime_min;

-- A load that is not in the current plan.
CREATE OR REPLACE VIEW unassigned AS SELECT
    l.order_id, l.load_no, e.reason, e.detail, e.still_open, e.suggestion, l.customer_id, l.load_type, l.trip_min,
    l.gate_open, l.gate_close, CASE WHEN e.urgent AND l.urgency = 'normal' THEN 'must' ELSE l.urgency END AS urgency, l.details,
    l.quantity
FROM ordered_loads l
LEFT JOIN explanations e USING (order_id, load_no)
ANTI JOIN (FROM loadings WHERE in_schedule) t USING (order_id, load_no);

-- A day on the plant's clock, and what became of its loads. Only what is reported counts as delivered.
CREATE OR REPLACE VIEW service_by_day AS SELECT
    CAST(timezone((SELECT coalesce(max_by(settings ->> 'timezone', run_id), 'UTC') FROM runs WHERE stored_inputs),
        moment) AS DATE) AS day,  -- The day. A load belongs to that of its arrival, or to an earlier one on which its gate closed.
    CAST(count(due) AS INTEGER) AS loads_due,  -- The loads of that day, planned or not.
    CAST(count(*) FILTER (outcome = 'delivered') AS INTEGER) AS delivered,  -- Those that are reported as delivered.
    CAST(count(*) FILTER (outcome = 'delivered' AND late_min = 0 AND days_late = 0) AS INTEGER) AS on_time,  -- Those that arrived before the gate closed.
    CAST(count(*) FILTER (outcome = 'refused') AS INTEGER) AS refused,  -- The attempts of that day that came back full.
    CAST(count(*) FILTER (outcome = 'assumed') AS INTEGER) AS unreported,  -- The loads whose start has passed with no report.
    CAST(coalesce(sum(overtime_min), 0) AS INTEGER) AS overtime_min  -- The minutes by which drivers were back after that day's shifts.
FROM (
    SELECT least(arrival, gate_close - to_days(days_late)) AS moment, true AS due,
        CASE WHEN trip_is_reported OR load_start < (SELECT max_by(as_of, run_id) FROM runs WHERE stored_inputs)
            THEN 'assumed' ELSE 'planned' END AS outcome
    FROM (FROM loadings WHERE outcome IS NULL)
    UNION ALL BY NAME
    SELECT least(expected_arrival, gate_close - to_days(days_late)) AS moment, true AS due, outcome, late_min, days_late
    FROM deliveries WHERE in_schedule
    UNION ALL BY NAME
    SELECT expected_arrival AS moment, outcome FROM deliveries WHERE outcome = 'refused'
    UNION ALL BY NAME
    SELECT gate_close AS moment, true AS due FROM unassigned WHERE gate_close IS NOT NULL AND coalesce(reason, '') NOT IN ('not_needed', 'on_hold')
    UNION ALL BY NAME
    SELECT shift_start AS moment, greatest(epoch(back) - epoch(shift_end), 0) / 60 AS overtime_min
    FROM (
        SELECT s.shift_start, s.shift_end,
            max(d.return_time) FILTER (epoch(d.load_start) < epoch(s.shift_end) + 4 * 3600) AS back
        FROM (FROM deliveries WHERE return_time IS NOT NULL) d
        ASOF JOIN shifts s ON s.driver_id = d.driver_id AND d.return_time > s.shift_start
        GROUP BY s.driver_id, s.shift_start, s.shift_end)
    WHERE back IS NOT NULL
) GROUP BY day ORDER BY day;

-- How far a customer's last 30 timed loadings, drives and unloadings lie from their medians, as logarithms.
CREATE OR REPLACE VIEW duration_deviations AS SELECT
    customer_id,
    count(*) - 1 AS freedom,  -- The degrees of freedom: one fewer than there are times.
    sum(least(deviation ** 2, 0.5)) AS squares  -- The sum of the squares. A time counts as at most twice or half the median.
FROM (
    SELECT customer_id, stage, ln(minutes / median(minutes) OVER (PARTITION BY customer_id, stage)) * scale AS deviation
    FROM (
        SELECT customer_id, stage, minutes, scale
        FROM (SELECT customer_id, load_start, unnest([1, 2, 3]) AS stage,
                unnest([real_loading_min, real_drive_min, CASE WHEN unloaded_at IS NULL THEN NULL ELSE real_unloading_min END]) AS minutes,
                -- The mean of two drives varies less than one does.
                unnest([1, CASE WHEN arrival IS NULL OR (loaded_at IS NOT NULL AND unloaded_at IS NOT NULL AND return_time IS NOT NULL) THEN sqrt(2) ELSE 1 END, 1]) AS scale
              FROM deliveries)
        WHERE minutes > 0 QUALIFY row_number() OVER (PARTITION BY customer_id, stage ORDER BY load_start DESC) <= 30)
) GROUP BY customer_id, stage;

-- A customer's durations as the reported trips show them: the median of the last nine, once there are three.
CREATE OR REPLACE VIEW learned_durations AS SELECT
    customer_id,
    trips,  -- The reported trips that show any of the three.
    CASE WHEN len(loading) >= 3 THEN CAST(ceil(list_median(loading[:9])) AS INTEGER) END AS loading_min,  -- The learned minutes on the line.
    c.loading_min AS stated_loading_min,  -- The figure in customers.
    CASE WHEN len(drive) >= 3 THEN CAST(ceil(list_median(drive[:9])) AS INTEGER) END AS drive_min,  -- The learned minutes one way.
    c.drive_min AS stated_drive_min,  -- The figure in customers.
    CASE WHEN len(unloading) >= 3 THEN CAST(ceil(list_median(unloading[:9])) AS INTEGER) END AS unloading_min,  -- The learned minutes at the customer.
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
