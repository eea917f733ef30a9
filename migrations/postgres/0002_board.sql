-- Only the patches and forwards that stand. As elsewhere, body is the object in JSON.
CREATE TABLE patches (
    id BIGINT PRIMARY KEY,
    body TEXT NOT NULL
);

CREATE TABLE forwards (
    id BIGINT PRIMARY KEY,
    body TEXT NOT NULL
);
