-- A command that came with an Idempotency-Key. The answer is null while it runs.
CREATE TABLE idempotency (
    caller TEXT NOT NULL,
    name TEXT NOT NULL,
    created INTEGER NOT NULL,
    fingerprint BLOB NOT NULL,
    status INTEGER,
    headers TEXT,
    body BLOB,
    PRIMARY KEY (caller, name)
);
CREATE INDEX idempotency_by_age ON idempotency (created);
