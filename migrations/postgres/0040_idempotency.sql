-- A command that came with an Idempotency-Key. The answer is null while it runs.
CREATE TABLE idempotency (
    caller TEXT NOT NULL,
    name TEXT NOT NULL,
    created BIGINT NOT NULL,
    fingerprint BYTEA NOT NULL,
    status BIGINT,
    headers TEXT,
    body BYTEA,
    PRIMARY KEY (caller, name)
);
CREATE INDEX idempotency_by_age ON idempotency (created);
