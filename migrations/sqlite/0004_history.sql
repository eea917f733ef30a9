-- The latest events, for clients that resume. Without organisations, an event is for everyone.
CREATE TABLE events (
    seq INTEGER PRIMARY KEY,
    type TEXT NOT NULL,
    organisations TEXT,
    channels TEXT NOT NULL,
    body TEXT NOT NULL
) STRICT;

-- Set when the run ends with all its events stored.
ALTER TABLE runs ADD COLUMN last_event INTEGER;

ALTER TABLE calls ADD COLUMN organisations TEXT NOT NULL DEFAULT ',';
ALTER TABLE messages ADD COLUMN organisations TEXT NOT NULL DEFAULT ',';
ALTER TABLE emergencies ADD COLUMN organisations TEXT NOT NULL DEFAULT ',';

-- What a search finds. Times are microseconds since 1970. store/src/history/terms.rs explains the terms.
CREATE TABLE history (
    entry INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    terms TEXT NOT NULL,
    body TEXT NOT NULL
) STRICT;

CREATE INDEX history_by_time ON history (time, entry);

CREATE TABLE history_terms (
    term INTEGER NOT NULL,
    time INTEGER NOT NULL,
    entry INTEGER NOT NULL,
    signature INTEGER NOT NULL,
    PRIMARY KEY (term, time, entry)
) STRICT, WITHOUT ROWID;
