-- Format 3, the inputs.

ALTER TABLE actuals ADD COLUMN
    ticket_id VARCHAR;  -- The number of the attempt's first ticket. The table tickets has them all.
ALTER TABLE actuals ADD COLUMN
    item VARCHAR;  -- The order's line number, if a row gives one. The order_id is already that of the item.
ALTER TABLE actual_rows ADD COLUMN
    ticket_id VARCHAR;  -- The row's ticket, which may since have moved to another attempt.
ALTER TABLE actual_rows ADD COLUMN
    copies INTEGER;  -- How many files list the row, if it has a ticket.

-- A ticket, and the attempt that it reports. Several tickets of one attempt are weighings that count as one.
CREATE TABLE tickets (
    ticket_id VARCHAR NOT NULL,  -- The number of the ticket. A scale may give it again on a later day.
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    stated_load_no INTEGER,  -- The load_no, if the ticket's own rows give it.
    stated_attempt INTEGER,  -- The attempt, if the ticket's own rows give it.
    outcome VARCHAR,  -- As in actuals. A ticket that is not_started is void, and is no weighing.
    driver_id VARCHAR,
    line_id VARCHAR,
    truck_id VARCHAR,
    load_type VARCHAR,
    load_start TIMESTAMPTZ,
    loaded_at TIMESTAMPTZ,
    arrival TIMESTAMPTZ,
    unloaded_at TIMESTAMPTZ,
    return_time TIMESTAMPTZ,
    expected_back TIMESTAMPTZ,
    item VARCHAR,
    read_at TIMESTAMPTZ  -- The present of the run that first read the ticket.
);

-- What rows with no ticket say of an attempt that has one. It is what remains if the tickets move away.
CREATE TABLE unticketed_cells (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    outcome VARCHAR,
    driver_id VARCHAR,
    line_id VARCHAR,
    truck_id VARCHAR,
    load_type VARCHAR,
    load_start TIMESTAMPTZ,
    loaded_at TIMESTAMPTZ,
    arrival TIMESTAMPTZ,
    unloaded_at TIMESTAMPTZ,
    return_time TIMESTAMPTZ,
    expected_back TIMESTAMPTZ,
    item VARCHAR
);

-- A time in which a driver or a truck is on no trip, or nothing arrives at a customer. One of the ids is filled.
CREATE TABLE absences (
    driver_id VARCHAR,
    truck_id VARCHAR,
    customer_id VARCHAR,
    "start" TIMESTAMPTZ NOT NULL,  -- The first minute of the absence.
    "end" TIMESTAMPTZ NOT NULL,  -- The first minute after it.
    reason VARCHAR  -- Why, as its file says.
);
