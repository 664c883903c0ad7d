-- A section of dax.toml that names another database, and how the last call to it went.
CREATE TABLE database_links (
    link VARCHAR NOT NULL,  -- The section, such as sources.orders or publish.
    succeeded_at TIMESTAMPTZ,  -- The present of the last run in which the call succeeded.
    problem VARCHAR  -- Why the last call failed. Empty if it did not.
);

-- A row of the last answer of a source that a run accepted, or of a later one. Row 1 has the headers.
CREATE TABLE source_answers (
    run_id INTEGER NOT NULL,
    table_name VARCHAR NOT NULL,
    digest VARCHAR NOT NULL,
    row_number INTEGER NOT NULL,
    cells VARCHAR[] NOT NULL
);
