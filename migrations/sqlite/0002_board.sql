-- Only the patches and forwards that stand. As elsewhere, body is the object in JSON.
CREATE TABLE patches (
    id INTEGER PRIMARY KEY,
    body TEXT NOT NULL
) STRICT;

CREATE TABLE forwards (
    id INTEGER PRIMARY KEY,
    body TEXT NOT NULL
) STRICT;
