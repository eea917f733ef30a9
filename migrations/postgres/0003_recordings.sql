-- One row per audio file. Times are microseconds since 1970, bytes is the size of the file, and body is the JSON of the API.
CREATE TABLE recordings (
    id BIGINT PRIMARY KEY,
    channel TEXT NOT NULL,
    talker TEXT,
    started BIGINT NOT NULL,
    ended BIGINT NOT NULL,
    bytes BIGINT NOT NULL,
    body TEXT NOT NULL
);

CREATE INDEX recordings_by_time ON recordings (started, id);
CREATE INDEX recordings_by_channel ON recordings (channel, started, id);
CREATE INDEX recordings_by_talker ON recordings (talker, started, id);
CREATE INDEX recordings_for_replay ON recordings (channel, id);
