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

ALTER TABLE shifts ADD COLUMN
    overtime_min INTEGER;  -- How long after its end a trip may return, under the goal cost. Empty is none.
ALTER TABLE shifts ADD COLUMN
    hired VARCHAR DEFAULT 'no';  -- yes for a haulier's truck, which is paid only for its trips, or else no.
ALTER TABLE shifts ADD COLUMN
    cost_per_hour DOUBLE;  -- What an hour of a trip costs. In a shift, empty is the setting of that name.
ALTER TABLE shifts ADD COLUMN
    cost_per_trip DOUBLE;  -- What each trip costs besides. In a shift, empty is the setting of that name.
ALTER TABLE shifts ADD COLUMN
    overtime_per_hour DOUBLE;  -- What an hour of overtime costs on top. In a shift, empty is the setting of that name.
ALTER TABLE shift_rows ADD COLUMN overtime_min INTEGER;
ALTER TABLE shift_rows ADD COLUMN hired VARCHAR DEFAULT 'no';
ALTER TABLE shift_rows ADD COLUMN cost_per_hour DOUBLE;
ALTER TABLE shift_rows ADD COLUMN cost_per_trip DOUBLE;
ALTER TABLE shift_rows ADD COLUMN overtime_per_hour DOUBLE;

ALTER TABLE ordered_loads ADD COLUMN
    quantity DOUBLE;  -- The load's part of its order's quantity. Empty if the order states none.
ALTER TABLE ordered_loads ADD COLUMN
    grace_min INTEGER DEFAULT 0;  -- How long after its window or the gate hours a load may arrive, under the goal cost.
ALTER TABLE orders ADD COLUMN
    quantity DOUBLE;  -- How much is ordered, in all its loads.
ALTER TABLE orders ADD COLUMN
    grace_min INTEGER;  -- How late its loads may arrive under the goal cost, if not as the customer's.
ALTER TABLE customers ADD COLUMN grace_min INTEGER;

ALTER TABLE orders ADD COLUMN
    divisible VARCHAR DEFAULT 'no';  -- yes if it states a quantity and no loads, so that DAX cuts it into loads, or else no.
ALTER TABLE ordered_loads ADD COLUMN
    cut_from DOUBLE;  -- The quantity that its order had when DAX cut it. Empty if the order states its loads, or no capacity is known.
ALTER TABLE trucks ADD COLUMN
    capacity DOUBLE;  -- What the truck carries. Empty is the setting truck_capacity.
ALTER TABLE trucks ADD COLUMN
    compartments INTEGER;  -- Its number of equal compartments. Empty is any loads that fit its capacity.
ALTER TABLE customers ADD COLUMN
    largest_truck DOUBLE;  -- The largest capacity of a truck that may come. Empty is any truck.
ALTER TABLE customers ADD COLUMN
    distance_km DOUBLE;  -- The road from the plant, one way.
ALTER TABLE customers ADD COLUMN
    latitude DOUBLE;  -- In degrees north.
ALTER TABLE customers ADD COLUMN
    longitude DOUBLE;  -- In degrees east.
ALTER TABLE customers ADD COLUMN
    estimated VARCHAR;  -- The durations that it does not state, and that follow the settings, separated by commas.

-- The drive from one customer to another. The way back is the same unless it has a row.
CREATE TABLE legs (
    from_id VARCHAR NOT NULL,  -- The customer at which the drive starts.
    to_id VARCHAR NOT NULL,  -- The customer at which it ends.
    drive_min INTEGER NOT NULL  -- The minutes of the drive.
);

ALTER TABLE orders ADD COLUMN
    delivered_quantity DOUBLE;  -- How much of its quantity has been delivered, as its file says.

-- A value that an order's delivered_quantity has had. It can include only the trips that started before it was read.
CREATE TABLE delivered_figures (
    order_id VARCHAR NOT NULL,
    delivered_quantity DOUBLE NOT NULL,
    read_at TIMESTAMPTZ NOT NULL,  -- The present of the run that first read it.
    last_horizon_id INTEGER NOT NULL  -- The latest horizon that had been solved by then, or 0.
);

-- An order that is one date of a standing order.
CREATE TABLE standing_dates (
    order_id VARCHAR NOT NULL,
    standing_id VARCHAR NOT NULL,  -- The order_id of the row that repeats.
    day INTEGER NOT NULL  -- The date on the plant's clock, in days since 1970.
);
