CREATE TABLE webhooks (
    id TEXT PRIMARY KEY,
    -- The address and the filters, as JSON.
    settings TEXT NOT NULL,
    secret TEXT NOT NULL,
    -- The number of the last event that needs no further delivery.
    done INTEGER NOT NULL
);
