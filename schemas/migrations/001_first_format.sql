-- Format 1. A released migration is never edited: add the next number instead.
--
-- The remark above a table and the one after a column are stored as their comments. A column with no
-- remark takes the first one that was given to its name.
-- There are no primary keys, because DuckDB 1.0 cannot open a file with the indexes of 2.x.

-- A migration that was applied to this file. The highest version is the file's format.
CREATE TABLE dax_format (
    version INTEGER NOT NULL,  -- The number of the migration.
    applied_at TIMESTAMPTZ NOT NULL,  -- When it was applied.
    dax_version VARCHAR NOT NULL  -- The release of DAX that did it.
);

-- A pipeline run.
CREATE TABLE runs (
    run_id INTEGER NOT NULL,  -- The run that wrote this row. Runs count up from 1.
    started_at TIMESTAMPTZ NOT NULL,  -- When the run began.
    finished_at TIMESTAMPTZ,  -- When it ended. Empty while it runs, and after a crash.
    status VARCHAR NOT NULL,  -- running, completed, failed, cancelled or crashed.
    flow_run_id VARCHAR,  -- The id of the flow run in Prefect.
    settings JSON NOT NULL,  -- The settings that it planned with.
    folder VARCHAR NOT NULL,  -- The plant folder that it read.
    dax_version VARCHAR NOT NULL,
    stored_inputs BOOLEAN NOT NULL,  -- Whether its inputs were accepted and became the current ones.
    rejected_in_run INTEGER,  -- The run_id under which rejected_rows lists the problems of its files.
    replan_from TIMESTAMPTZ,  -- From when the plan it left is out of step with the inputs, if it is.
    error VARCHAR  -- Why it did not complete.
);

-- A version of an input table as it was read from a file.
CREATE TABLE raw_files (
    run_id INTEGER NOT NULL,
    table_name VARCHAR NOT NULL,  -- The input table: customers, orders, shifts and so on.
    file VARCHAR NOT NULL,  -- The file in the plant folder, with the sheet if it is a workbook.
    digest VARCHAR NOT NULL,  -- A hash of the content.
    row_count INTEGER NOT NULL  -- The number of rows below the headers.
);

-- A row of an input file as it came. A new version of a file adds only the rows that differ.
CREATE TABLE raw_rows (
    run_id INTEGER NOT NULL,
    superseded_by INTEGER,  -- The run that replaced this row. Empty while it is current.
    table_name VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    row_number INTEGER NOT NULL,  -- The row as a spreadsheet shows it.
    headers VARCHAR[] NOT NULL,  -- The headers of the file. Empty and repeated ones are made distinct.
    cells VARCHAR[] NOT NULL  -- The text of each cell, in the order of the headers.
);

-- A cell of an input file as it came.
CREATE VIEW raw_cells AS SELECT
    run_id,
    superseded_by,
    table_name,
    file,
    row_number,
    unnest(headers) AS column_name,  -- The column concerned.
    unnest(cells) AS value  -- The text in the cell.
FROM raw_rows;

-- A problem in an input row. A run that finds the same problems as the run before adds none.
CREATE TABLE rejected_rows (
    run_id INTEGER NOT NULL,
    file VARCHAR,
    row_number INTEGER,
    column_name VARCHAR,
    value VARCHAR,
    problem VARCHAR NOT NULL  -- What is wrong, and what to do.
);

-- A problem in the files that were read last.
CREATE VIEW latest_rejected_rows AS SELECT * FROM rejected_rows
WHERE run_id = (SELECT max_by(rejected_in_run, run_id) FROM runs WHERE rejected_in_run IS NOT NULL);

-- A customer, as the current inputs have it.
CREATE TABLE customers (
    customer_id VARCHAR NOT NULL,  -- The customer.
    name VARCHAR,  -- The customer's name.
    loading_min INTEGER NOT NULL,  -- Minutes on the line.
    drive_min INTEGER NOT NULL,  -- Minutes to the customer, one way.
    unloading_min INTEGER NOT NULL,  -- Minutes at the customer.
    gate_hours VARCHAR,  -- The daily hours for arrivals, on the plant's clock. Empty is always open.
    unload_bays INTEGER  -- Trucks that can unload at once. Empty is no limit.
);

-- An order, as the current inputs have it. Cancelled orders stay.
CREATE TABLE orders (
    order_id VARCHAR NOT NULL,  -- The order.
    customer_id VARCHAR,
    load_type VARCHAR,  -- regular, medical or natural.
    gate_open TIMESTAMPTZ,  -- The earliest arrival. Empty is no limit.
    gate_close TIMESTAMPTZ,  -- The latest arrival. Empty is no limit.
    loads INTEGER,  -- The number of truckloads.
    priority DOUBLE,  -- The load's weight in the objective.
    ready_at TIMESTAMPTZ,  -- The earliest start of loading. Empty is no limit.
    status VARCHAR,  -- open or cancelled.
    loading_min INTEGER,  -- Minutes on the line, if not the customer's.
    drive_min INTEGER,  -- Minutes one way, if not the customer's.
    unloading_min INTEGER  -- Minutes at the customer, if not the customer's.
);

-- A shift, as the current inputs have it. Rows that touched or overlapped are joined.
CREATE TABLE shifts (
    driver_id VARCHAR NOT NULL,  -- The driver.
    shift_start TIMESTAMPTZ NOT NULL,  -- When the shift starts.
    shift_end TIMESTAMPTZ NOT NULL,  -- When the driver must be back.
    weight DOUBLE NOT NULL  -- The shift's weight in the objective.
);

-- A row of shifts before joining. A later file replaces these by the date on which they start.
CREATE TABLE shift_rows (
    driver_id VARCHAR NOT NULL,
    shift_start TIMESTAMPTZ NOT NULL,
    shift_end TIMESTAMPTZ NOT NULL,
    weight DOUBLE NOT NULL
);

-- A loading line, as the current inputs have it.
CREATE TABLE lines (
    line_id VARCHAR NOT NULL,  -- The loading line.
    capacity INTEGER NOT NULL,  -- Trucks that can load at once.
    last_load_type VARCHAR  -- What the line loaded before the first plan. Empty is unknown.
);

-- A period in which a line has another capacity. 0 is an outage.
CREATE TABLE line_capacity (
    line_id VARCHAR NOT NULL,
    "start" TIMESTAMPTZ NOT NULL,  -- When the period starts.
    "end" TIMESTAMPTZ NOT NULL,  -- When it ends.
    capacity INTEGER NOT NULL
);

-- A truckload of an order that is not cancelled.
CREATE TABLE ordered_loads (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,  -- The truckload of the order, from 1.
    customer_id VARCHAR NOT NULL,
    load_type VARCHAR NOT NULL,
    loading_min INTEGER NOT NULL,
    drive_min INTEGER NOT NULL,
    unloading_min INTEGER NOT NULL,
    trip_min INTEGER NOT NULL,  -- Loading, the drive there and back, and unloading.
    gate_open TIMESTAMPTZ,
    gate_close TIMESTAMPTZ,
    ready_at TIMESTAMPTZ,
    priority DOUBLE NOT NULL
);

-- A dispatcher's decision for one load, as the current inputs have it.
CREATE TABLE pins (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    driver_id VARCHAR,
    line_id VARCHAR,
    load_start TIMESTAMPTZ  -- When loading starts.
);

-- A solved horizon of any plan, past or current.
CREATE TABLE horizon_history (
    horizon_id INTEGER NOT NULL,  -- The horizon. Ids count up in the order of solving and are never reused.
    run_id INTEGER NOT NULL,
    horizon_start TIMESTAMPTZ NOT NULL,  -- It commits the trips that start from here on.
    horizon_end TIMESTAMPTZ NOT NULL,  -- It commits the trips that start before this. Replanning can move it up.
    status VARCHAR NOT NULL,  -- optimal (proven), within_gap (proven as close as asked) or feasible.
    objective DOUBLE NOT NULL,  -- The objective of the solved model, look-ahead included.
    bound DOUBLE NOT NULL,  -- No plan for the solved model has a higher objective.
    gap DOUBLE NOT NULL,  -- The share of the bound that the objective falls short by.
    busy_min INTEGER NOT NULL,  -- The minutes of the committed trips.
    solver VARCHAR NOT NULL,  -- The solver that was given the model, or search if none was.
    seconds DOUBLE NOT NULL,  -- The wall time of solving.
    plan_from VARCHAR NOT NULL,  -- The method that found the plan.
    bound_from VARCHAR NOT NULL,  -- The method that proved the bound.
    notes VARCHAR,  -- What went wrong on the way, if anything.
    superseded_by INTEGER
);

-- A solved horizon of the current plan.
CREATE VIEW horizons AS SELECT * EXCLUDE (superseded_by) FROM horizon_history WHERE superseded_by IS NULL;

-- A trip of any plan, past or current, with its load as it was when the trip was planned.
CREATE TABLE schedule_history (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    customer_id VARCHAR NOT NULL,
    load_type VARCHAR NOT NULL,
    driver_id VARCHAR NOT NULL,
    line_id VARCHAR NOT NULL,
    load_start TIMESTAMPTZ NOT NULL,
    arrival TIMESTAMPTZ NOT NULL,  -- When the truck reaches the customer's gate.
    return_time TIMESTAMPTZ NOT NULL,  -- When the driver is back at the plant.
    trip_min INTEGER NOT NULL,
    horizon_id INTEGER NOT NULL,
    loading_min INTEGER NOT NULL,
    drive_min INTEGER NOT NULL,
    unloading_min INTEGER NOT NULL,
    gate_open TIMESTAMPTZ,
    gate_close TIMESTAMPTZ,
    ready_at TIMESTAMPTZ,
    priority DOUBLE NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_by INTEGER
);

-- A trip of the current plan.
CREATE VIEW schedule AS SELECT * EXCLUDE (run_id, superseded_by) FROM schedule_history WHERE superseded_by IS NULL;

-- A valid truckload. Each is in exactly one of schedule and unassigned.
CREATE VIEW loads AS SELECT
    *,
    false AS withdrawn  -- True when the order no longer has this load, but the plan still has its trip.
FROM ordered_loads
UNION ALL
SELECT s.order_id, s.load_no, s.customer_id, s.load_type, s.loading_min, s.drive_min, s.unloading_min,
       s.trip_min, s.gate_open, s.gate_close, s.ready_at, s.priority, true
FROM schedule s ANTI JOIN ordered_loads USING (order_id, load_no);

-- Why a load was left out, as of the last horizon that could have taken it. Read it through unassigned.
CREATE TABLE explanations (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    reason VARCHAR NOT NULL,  -- A stable code for why the load is not planned.
    detail VARCHAR NOT NULL,  -- The same in a sentence, with the numbers.
    suggestion VARCHAR,  -- One small change that would let the load in, if there is one.
    still_open BOOLEAN NOT NULL  -- Whether a later horizon can take the load.
);

-- A load that is not in the current plan.
CREATE VIEW unassigned AS SELECT
    l.order_id,
    l.load_no,
    e.reason,
    e.detail,
    e.still_open,
    e.suggestion,
    l.customer_id,
    l.load_type,
    l.trip_min,
    l.gate_open,
    l.gate_close
FROM ordered_loads l
LEFT JOIN explanations e USING (order_id, load_no)
ANTI JOIN schedule USING (order_id, load_no);

-- Something that a horizon of the current plan hands to the next.
CREATE TABLE carry_over (
    horizon_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,  -- shift (its unused rest), gate (of an unplanned load), trip (on the road) or line.
    subject_id VARCHAR NOT NULL,  -- The driver of a shift or a trip, the order of a gate, or the line.
    available_from TIMESTAMPTZ NOT NULL,  -- When the driver is free, the gate is open, or the line is clear.
    available_until TIMESTAMPTZ,  -- When the shift ends or the gate closes. Empty is no limit.
    detail VARCHAR NOT NULL,  -- The same in words.
    order_id VARCHAR,
    load_no INTEGER
);

-- A shift, and how much of it the current plan uses.
CREATE VIEW driver_utilisation AS SELECT
    s.driver_id,
    s.shift_start,
    s.shift_end,
    CAST((epoch(s.shift_end) - epoch(s.shift_start)) / 60 AS INTEGER) AS paid_min,  -- The length of the shift.
    CAST(coalesce(sum(t.trip_min), 0) AS INTEGER) AS busy_min,  -- The minutes of the trips that start in it.
    CAST(count(t.order_id) AS INTEGER) AS loads,  -- The number of those trips.
    coalesce(sum(t.trip_min), 0) * 60 / (epoch(s.shift_end) - epoch(s.shift_start)) AS utilisation  -- busy_min / paid_min.
FROM shifts s
LEFT JOIN schedule t ON t.driver_id = s.driver_id AND t.load_start >= s.shift_start AND t.load_start < s.shift_end
GROUP BY s.driver_id, s.shift_start, s.shift_end;
