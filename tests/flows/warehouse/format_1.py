"""A database of format 1 with a row in each table, for every later migration to be tested on."""

from flows.warehouse.published import attach
from flows.warehouse.versions import migrate

ROWS = """
INSERT INTO runs VALUES (1, '2027-03-01 05:00Z', '2027-03-01 05:01Z', 'completed', NULL,
    '{"timezone": "America/Chicago"}', '/plants/mill', '0.1.0', true, 1, NULL, NULL);
INSERT INTO raw_files VALUES (1, 'lines', 'lines.csv', 'abc', 1);
INSERT INTO raw_rows VALUES (1, NULL, 'lines', 'lines.csv', 2, ['line_id'], ['L1']);
INSERT INTO rejected_rows VALUES (1, 'orders.csv', 4, 'load_type', 'pelleted', 'Unknown load type.');
INSERT INTO customers VALUES ('C', '=Farm', 20, 40, 20, NULL, NULL);
INSERT INTO orders VALUES ('A', 'C', 'regular', NULL, NULL, 2, 1, NULL, 'open', NULL, NULL, NULL);
INSERT INTO shifts VALUES ('Ann', '2027-03-01 12:00Z', '2027-03-01 15:00Z', 1);
INSERT INTO shift_rows FROM shifts;
INSERT INTO lines VALUES ('L1', 1, NULL);
INSERT INTO line_capacity VALUES ('L1', '2027-03-01 18:00Z', '2027-03-01 19:00Z', 0);
INSERT INTO pins VALUES ('A', 1, 'Ann', NULL, NULL);
INSERT INTO ordered_loads SELECT 'A', range, 'C', 'regular', 20, 40, 20, 120, NULL, NULL, NULL, 1
    FROM range(1, 3);
INSERT INTO horizon_history VALUES (1, 1, '2027-03-01 06:00Z', '2027-03-01 15:00Z', 'optimal', 240, 240, 0,
    120,
    'glpk', 0.1, 'search', 'glpk', NULL, NULL);
INSERT INTO schedule_history VALUES ('A', 1, 'C', 'regular', 'Ann', 'L1', '2027-03-01 12:00Z',
    '2027-03-01 13:00Z',
    '2027-03-01 14:00Z', 120, 1, 20, 40, 20, NULL, NULL, NULL, 1, 1, NULL);
INSERT INTO explanations VALUES ('A', 2, 'no_free_driver', 'Ann has 60 minutes left.', NULL, true);
INSERT INTO carry_over VALUES (1, 'line', 'L1', '2027-03-01 15:00Z', NULL, 'The last load was regular.',
    NULL, NULL);
"""


def build_format_1(db):
    with attach(db, read_only=False) as connection:
        migrate(connection, found=0, wanted=1)
        connection.execute(ROWS)
    return db
