-- Format 3, the timeline: what a sheet ordered, what is in doubt, what followed what, and what a run changed.

ALTER TABLE schedule_history ADD COLUMN
    flush_before_min INTEGER;  -- The minutes of the flush that is ordered before this load. Empty is none.
ALTER TABLE schedule_history ADD COLUMN
    cleanout_before_min INTEGER;  -- The minutes of the cleanout that is ordered before this load. Empty is none.
ALTER TABLE schedule_history ADD COLUMN
    withdrawn_as VARCHAR;  -- Why it left the plan, if not by a replan: reported, not_started, or in doubt as no_driver, no_truck, no_line or no_report.
ALTER TABLE schedule_history ADD COLUMN
    doubt VARCHAR;  -- What speaks against a trip that is in doubt.
ALTER TABLE deliveries ADD COLUMN flush_before_min INTEGER;
ALTER TABLE deliveries ADD COLUMN cleanout_before_min INTEGER;
ALTER TABLE explanations ADD COLUMN
    last_chance BOOLEAN DEFAULT false;  -- Whether no rostered shift after the planned time could take the load.

ALTER TABLE schedule_history ADD COLUMN quantity DOUBLE;
ALTER TABLE schedule_history ADD COLUMN grace_min INTEGER DEFAULT 0;
ALTER TABLE schedule_history ADD COLUMN
    planned_late_min INTEGER DEFAULT 0;  -- The minutes of its grace that the plan uses. 0 is on time.
ALTER TABLE schedule_history ADD COLUMN
    planned_overtime_min INTEGER DEFAULT 0;  -- The minutes for which the plan asks its driver to stay after the shift.
ALTER TABLE deliveries ADD COLUMN quantity DOUBLE;
ALTER TABLE deliveries ADD COLUMN grace_min INTEGER DEFAULT 0;
ALTER TABLE deliveries ADD COLUMN planned_late_min INTEGER DEFAULT 0;
ALTER TABLE schedule_history ADD COLUMN
    trip_id VARCHAR;  -- The trip that the load shares, named after its first load. Empty if it goes alone.
ALTER TABLE schedule_history ADD COLUMN
    stop_no INTEGER;  -- Its stop on that trip, from 1. Empty if it goes alone.
ALTER TABLE schedule_history ADD COLUMN
    trip_loading_min INTEGER;  -- The minutes for which that trip loads. Empty if the load goes alone.
ALTER TABLE schedule_history ADD COLUMN
    stop_unloading_min INTEGER;  -- The minutes for which that trip unloads at this stop. Empty if the load goes alone.
ALTER TABLE actuals ADD COLUMN
    quantity DOUBLE;  -- What the load is reported to have carried. With several tickets, their sum.
ALTER TABLE tickets ADD COLUMN
    quantity DOUBLE;  -- What this ticket weighs.
ALTER TABLE unticketed_cells ADD COLUMN quantity DOUBLE;
ALTER TABLE deliveries ADD COLUMN trip_id VARCHAR;
ALTER TABLE deliveries ADD COLUMN stop_no INTEGER;
ALTER TABLE deliveries ADD COLUMN trip_loading_min INTEGER;
ALTER TABLE deliveries ADD COLUMN stop_unloading_min INTEGER;
ALTER TABLE deliveries ADD COLUMN
    planned_quantity DOUBLE;  -- What the load was to carry. Its quantity is the same, unless actuals gives one.
ALTER TABLE horizon_history ADD COLUMN
    quantity DOUBLE;  -- What the solved model delivers, look-ahead included. A load with none counts as truck_capacity, or 1.
ALTER TABLE horizon_history ADD COLUMN
    cost DOUBLE;  -- What the solved model costs, look-ahead included. For a steady plan, the mean over simulated days.
ALTER TABLE horizon_history ADD COLUMN
    cost_bound DOUBLE;  -- Under the goal cost, no plan for the solved model that delivers as much costs less.

-- The settings that price trips and shifts, from a time on. What started before keeps the rates that it had.
CREATE TABLE rates (
    run_id INTEGER,  -- The run that first had them. Empty for the defaults, which hold until a run has stored its own.
    valid_from TIMESTAMPTZ NOT NULL,  -- They hold for what starts from here on.
    cost_per_hour DOUBLE NOT NULL,
    cost_per_trip DOUBLE NOT NULL,
    overtime_per_hour DOUBLE NOT NULL,
    late_per_hour DOUBLE NOT NULL,  -- What an hour of lateness costs, for each load.
    wage_per_hour DOUBLE,  -- What a paid hour costs in wages.
    truck_capacity DOUBLE  -- What a load with no quantity counts as. Empty is 1.
);
INSERT INTO rates VALUES (NULL, to_timestamp(0), 60, 0, 60, 120, NULL, NULL);

-- A trip that is assumed to have gone, if it cannot have gone quite as its sheet says.
CREATE TABLE assumed_trips (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    load_start TIMESTAMPTZ NOT NULL,
    truck_id VARCHAR,  -- The truck that the roster now gives its driver, or that of the report.
    arrival TIMESTAMPTZ NOT NULL,
    return_time TIMESTAMPTZ NOT NULL,  -- No later than the next trip of its driver or truck.
    real_start TIMESTAMPTZ NOT NULL,  -- The planned start, or that of the reported trip with which the load went.
    driver_id VARCHAR NOT NULL,
    line_id VARCHAR NOT NULL,
    trip_is_reported BOOLEAN NOT NULL,  -- Whether this load or another of its trip has a row in actuals.
    trip_id VARCHAR,
    stop_no INTEGER,
    trip_loading_min INTEGER,
    stop_unloading_min INTEGER
);

-- A pin, and when a run first saw it.
CREATE TABLE seen_pins (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    driver_id VARCHAR,
    line_id VARCHAR,
    load_start TIMESTAMPTZ,
    pinned_at TIMESTAMPTZ NOT NULL  -- The present of that run.
);

-- A loading on a line or in a truck, or with no order a changed last_load_type that counts. Read it through trace.
CREATE TABLE loading_sequence (
    place VARCHAR NOT NULL,  -- line or truck.
    place_id VARCHAR NOT NULL,  -- The line or the truck.
    load_start TIMESTAMPTZ NOT NULL,
    order_id VARCHAR,
    load_no INTEGER,
    load_type VARCHAR,
    previous_order_id VARCHAR,  -- The order of the load before it there. Empty for the first, and after a changed last_load_type.
    previous_load_no INTEGER,  -- The number of that load.
    previous_load_type VARCHAR,  -- The type of that load, or else the last_load_type. Empty is unknown.
    cleaned BOOLEAN NOT NULL,  -- Whether a flush or a cleanout lies between the two.
    certain BOOLEAN NOT NULL,  -- Whether nothing speaks against this loading. If something does, it cleans nothing.
    in_doubt BOOLEAN NOT NULL,  -- Whether the load only may have been there.
    trip_id VARCHAR,
    previous_trip_id VARCHAR  -- The trip of the load before it, if that load shared one. Each of its loads gives a row.
);

-- A difference that a run made to a driver's sheet: a load, or with no order a break.
CREATE TABLE plan_changes (
    run_id INTEGER NOT NULL,
    driver_id VARCHAR NOT NULL,
    order_id VARCHAR,
    load_no INTEGER,
    customer_id VARCHAR,
    change VARCHAR NOT NULL,  -- added, dropped, moved (another line or start) or instructions (any other difference).
    was VARCHAR,  -- Where the load was planned, on any sheet, or the instructions that it had.
    "now" VARCHAR,  -- Where it is planned now, or the instructions that it has.
    was_start TIMESTAMPTZ,  -- When its loading, or the break, was to start.
    now_start TIMESTAMPTZ,  -- When it is to start now.
    was_arrival TIMESTAMPTZ,  -- When the load was to arrive.
    now_arrival TIMESTAMPTZ,  -- When it is to arrive now. Empty if it is no longer planned.
    in_planned_time BOOLEAN NOT NULL,  -- False for the first plan of that time, of which nobody holds an older sheet.
    unsafe_until TIMESTAMPTZ,  -- If the old sheet would contaminate the load, the end of that shift.
    was_late_min INTEGER NOT NULL,  -- How late the load was planned to be.
    now_late_min INTEGER NOT NULL  -- How late it is planned to be now.
);

UPDATE schedule_history t SET flush_before_min = coalesce((SELECT flush_min FROM lines l WHERE l.line_id = t.line_id), 0)
WHERE flush_before;
UPDATE schedule_history t SET cleanout_before_min = coalesce((SELECT cleanout_min FROM trucks k WHERE k.truck_id = t.truck_id), 0)
WHERE cleanout_before;
UPDATE deliveries t SET flush_before_min = coalesce((SELECT flush_min FROM lines l WHERE l.line_id = t.line_id), 0)
WHERE flush_before;
UPDATE deliveries t SET cleanout_before_min = coalesce((SELECT cleanout_min FROM trucks k WHERE k.truck_id = t.truck_id), 0)
WHERE cleanout_before;
INSERT INTO seen_pins SELECT order_id, load_no, driver_id, line_id, load_start, to_timestamp(0) FROM pins;

INSERT INTO loading_sequence BY NAME
WITH entries AS (
    SELECT 'line' AS place, line_id AS place_id, load_start, order_id, load_no, load_type, flush_before AS cleaned FROM loadings
    UNION ALL BY NAME
    SELECT 'truck' AS place, truck_id AS place_id, load_start, order_id, load_no, load_type, cleanout_before AS cleaned
    FROM loadings WHERE truck_id IS NOT NULL
    UNION ALL BY NAME
    SELECT CASE WHEN line_id IS NULL THEN 'truck' ELSE 'line' END AS place, coalesce(line_id, truck_id) AS place_id,
        reported_at AS load_start, load_type FROM last_load_news
    UNION ALL BY NAME
    SELECT 'line' AS place, l.line_id AS place_id, load_start, order_id, load_no, load_type, true AS in_doubt
    FROM deliveries d, lines l WHERE d.line_id IS NULL AND load_start IS NOT NULL AND load_type <> 'regular'
    UNION ALL BY NAME
    SELECT 'truck' AS place, t.truck_id AS place_id, load_start, order_id, load_no, load_type, true AS in_doubt
    FROM deliveries d, trucks t WHERE truck_is_unknown AND load_start IS NOT NULL AND load_type <> 'regular'
)
SELECT e.* REPLACE (coalesce(cleaned, false) AS cleaned, coalesce(in_doubt, false) AS in_doubt), in_doubt IS NULL AS certain,
    lag(order_id) OVER in_turn AS previous_order_id, lag(load_no) OVER in_turn AS previous_load_no,
    lag(e.load_type, 1, first_type) OVER in_turn AS previous_load_type
FROM entries e LEFT JOIN (
    SELECT CASE WHEN line_id IS NULL THEN 'truck' ELSE 'line' END AS place, coalesce(line_id, truck_id) AS place_id,
        any_value(load_type) AS first_type
    FROM last_load_reports WHERE reported_at IS NULL GROUP BY ALL) USING (place, place_id)
WINDOW in_turn AS (PARTITION BY place, place_id ORDER BY load_start, order_id IS NOT NULL, e.load_type <> 'natural', order_id, load_no);
