-- One row per audio file. Times are microseconds since 1970, bytes is the size of the file, and body is the JSON of the API.
CREATE TABLE recordings (
    id INTEGER PRIMARY KEY,
    channel TEXT NOT NULL,
    talker TEXT,
    started INTEGER NOT NULL,
    ended INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    body TEXT NOT NULL
) STRICT;

CREATE INDEX recordings_by_time ON recordings (started, id);
CREATE INDEX recordings_by_channel ON recordings (channel, started, id);
CREATE INDEX recordings_by_talker ON recordings (talker, started, id);
CREATE INDEX recordings_for_replay ON recordings (channel, id);
