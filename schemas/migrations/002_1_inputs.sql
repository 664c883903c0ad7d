-- Format 2, the inputs. The files of one number are one migration, applied in the order of their names.

ALTER TABLE customers ADD COLUMN
    spread DOUBLE;  -- How much the customer's trips vary. Empty is the setting of that name.

ALTER TABLE orders ADD COLUMN
    urgency VARCHAR DEFAULT 'normal';  -- normal, must (goes if any plan allows it) or rush (also as early as it can).
ALTER TABLE ordered_loads ADD COLUMN urgency VARCHAR DEFAULT 'normal';

ALTER TABLE customers ADD COLUMN
    needs VARCHAR;  -- Tags that a trip's driver and truck must have between them, separated by commas.
ALTER TABLE customers ADD COLUMN
    banned VARCHAR;  -- The drivers and trucks that may not come, separated by commas.
ALTER TABLE orders ADD COLUMN
    needs VARCHAR;  -- Tags that are needed besides the customer's.
ALTER TABLE ordered_loads ADD COLUMN
    needs VARCHAR;  -- Tags that are needed besides the customer's.

ALTER TABLE shifts ADD COLUMN
    truck_id VARCHAR;  -- The truck.
ALTER TABLE shifts ADD COLUMN
    skills VARCHAR;  -- Its tags, separated by commas.
ALTER TABLE shifts ADD COLUMN
    break_min INTEGER;  -- The length of the shift's break. Empty is none.
ALTER TABLE shift_rows ADD COLUMN truck_id VARCHAR;
ALTER TABLE shift_rows ADD COLUMN skills VARCHAR;
ALTER TABLE shift_rows ADD COLUMN break_min INTEGER;

ALTER TABLE lines ADD COLUMN
    load_types VARCHAR;  -- The types that the line may load, separated by commas. Empty is all.
ALTER TABLE lines ADD COLUMN
    flush_min INTEGER;  -- The idle minutes in which the line is flushed for a natural load. Empty is never.

ALTER TABLE orders ADD COLUMN
    item VARCHAR;  -- The order's line number, if its file gives one.
ALTER TABLE customers ADD COLUMN
    details JSON;  -- The columns that `keep` names in dax.toml, as text.
ALTER TABLE orders ADD COLUMN details JSON;
ALTER TABLE ordered_loads ADD COLUMN details JSON;

-- A truck, as the current inputs have it.
CREATE TABLE trucks (
    truck_id VARCHAR NOT NULL,
    last_load_type VARCHAR,  -- What the truck is said to have carried last. Empty is unknown.
    skills VARCHAR,
    cleanout_min INTEGER  -- The idle minutes in which it is cleaned out for a natural load. Empty is never.
);

-- What is reported of one attempt at one load. A load's attempt has at most one not_started row and one other.
CREATE TABLE actuals (
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    attempt INTEGER NOT NULL,  -- 1, or 2 for a second delivery after a refusal, and so on.
    outcome VARCHAR,  -- delivered, refused or not_started. Empty is on the road, or delivered once it is back.
    driver_id VARCHAR,
    line_id VARCHAR,
    truck_id VARCHAR,  -- The truck.
    load_type VARCHAR,
    load_start TIMESTAMPTZ,
    loaded_at TIMESTAMPTZ,  -- When loading ended.
    arrival TIMESTAMPTZ,
    unloaded_at TIMESTAMPTZ,  -- When unloading ended.
    return_time TIMESTAMPTZ,
    expected_back TIMESTAMPTZ,  -- The driver's own estimate of the return.
    run_id INTEGER NOT NULL  -- The run that last changed the row. For not_started, the one that first saw it.
);

-- The file that last listed an order.
CREATE TABLE order_listings (
    order_id VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    listed_since INTEGER NOT NULL,  -- The run from which on that file has listed the order without a break.
    dropped_in INTEGER  -- The run that first found the file without it. Empty while any file lists it.
);

-- A row of an actuals file that was accepted, so that it is not read again and keeps its load and attempt.
CREATE TABLE actual_rows (
    fingerprint UBIGINT NOT NULL,  -- A hash of the row's filled cells.
    read_with VARCHAR,  -- A hash of the settings that it was read with. Empty once no file lists it.
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    attempt INTEGER NOT NULL,
    is_not_started BOOLEAN NOT NULL  -- Whether it reports that the planned trip did not happen.
);

-- A file of actuals whose rows are all in actual_rows. It is not read again until it changes.
CREATE TABLE actual_files (
    file VARCHAR NOT NULL,
    version VARCHAR NOT NULL,  -- A hash of its content and of the settings that it was read with.
    date_order VARCHAR,  -- The order of day and month that its dates prove, for files whose dates prove none.
    fingerprints UBIGINT[] NOT NULL  -- Those of its rows.
);
