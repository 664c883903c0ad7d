-- Format 3, the inputs.

-- A ticket, and the attempt that it reports. Several tickets of one attempt are weighings that count as one.
CREATE TABLE tickets (
    ticket_id VARCHAR NOT NULL,  -- The number of the ticket.
    order_id VARCHAR NOT NULL,
    load_no INTEGER NOT NULL,
    attempt INTEGER NOT NULL
);
