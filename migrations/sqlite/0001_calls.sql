-- One row per start of the centre. Its events and calls are numbered from first_number.
CREATE TABLE runs (
    first_number INTEGER PRIMARY KEY
) STRICT;

-- Times are microseconds since 1970, UTC.
CREATE TABLE calls (
    id INTEGER PRIMARY KEY,
    network TEXT NOT NULL,
    direction TEXT NOT NULL,
    caller TEXT,
    called TEXT NOT NULL, -- addresses, separated by commas
    alias TEXT,
    priority TEXT NOT NULL,
    state TEXT NOT NULL,
    encrypted INTEGER NOT NULL,
    started INTEGER NOT NULL,
    connected INTEGER,
    ended INTEGER,
    cause TEXT -- JSON: code, text, retry
) STRICT;

CREATE INDEX open_calls ON calls (id) WHERE ended IS NULL;
