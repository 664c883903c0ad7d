-- Format 3, what people enter at the desk.

ALTER TABLE runs ADD COLUMN
    last_entry_id INTEGER;  -- The latest line of the journal that its inputs have.

-- A line of the journal beside the database, as a run has taken it in. Read the entries through entries.
CREATE TABLE entry_log (
    entry_id INTEGER NOT NULL,  -- Its number. The lines of all kinds count up together.
    kind VARCHAR NOT NULL,  -- entry, undoing, told or replan.
    entered_at TIMESTAMPTZ NOT NULL,  -- When it was made.
    entered_by VARCHAR NOT NULL,  -- The user, or the driver with a link.
    action_id INTEGER NOT NULL,  -- The first of the entries that were made together, and are undone together.
    summary VARCHAR NOT NULL,  -- What the action says, in a sentence.
    table_name VARCHAR,
    cells JSON,  -- The cells as they were given, by column.
    reason VARCHAR,
    changes JSON,  -- The rows that the entry stands for, or what a driver or a customer was told.
    undoes INTEGER,  -- The line that an undoing takes back.
    request_key VARCHAR,  -- The Idempotency-Key of its request.
    row_keys VARCHAR[],  -- The table and the key of each row that it changes.
    applied_in INTEGER,  -- The first run whose inputs had it.
    overtaken_in INTEGER,  -- The run that found a file to give its cell a new value.
    conflict VARCHAR  -- What the files say instead, if they disagree with it.
);

-- A row of an input table that a person has given at the desk.
CREATE VIEW entries AS SELECT
    entry_id, entered_at, entered_by, table_name, cells,
    reason,  -- Why, as the person has said.
    CASE WHEN entry_id IN (SELECT undoes FROM entry_log WHERE undoes IS NOT NULL) THEN 'undone'
        WHEN overtaken_in IS NOT NULL THEN 'overtaken' ELSE 'standing' END AS status,  -- standing, undone or overtaken.
    action_id, summary
FROM entry_log WHERE kind = 'entry' ORDER BY entry_id;

-- What the files say of a row that standing entries change.
CREATE TABLE rows_under_entries (
    row_key VARCHAR NOT NULL,  -- The table and the key of the row.
    table_name VARCHAR NOT NULL,
    first_id VARCHAR,  -- The first cell of the key, such as the order_id.
    file_rows JSON NOT NULL  -- A list of the files' rows with that key. It is empty if an entry has added the row.
);
