-- One row per start of the centre. Its events and objects are numbered from first_number.
CREATE TABLE runs (
    first_number BIGINT PRIMARY KEY
);

-- In every table, body is the object in JSON, as the API shows it. The next start reads the unfinished rows.
CREATE TABLE calls (
    id BIGINT PRIMARY KEY,
    unfinished BIGINT NOT NULL,
    body TEXT NOT NULL
);

CREATE TABLE messages (
    id BIGINT PRIMARY KEY,
    unfinished BIGINT NOT NULL,
    body TEXT NOT NULL
);

CREATE TABLE emergencies (
    id BIGINT PRIMARY KEY,
    unfinished BIGINT NOT NULL,
    body TEXT NOT NULL
);

CREATE INDEX unfinished_calls ON calls (id) WHERE unfinished = 1;
CREATE INDEX unfinished_messages ON messages (id) WHERE unfinished = 1;
CREATE INDEX unfinished_emergencies ON emergencies (id) WHERE unfinished = 1;

-- Only the requests that still wait.
CREATE TABLE callbacks (
    id BIGINT PRIMARY KEY,
    body TEXT NOT NULL
);

-- What is wanted of a network's gates and trunks.
CREATE TABLE settings (
    network TEXT PRIMARY KEY,
    body TEXT NOT NULL
);
