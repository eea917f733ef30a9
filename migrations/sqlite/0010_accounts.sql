-- Users and tokens share their names, so that a name in the audit log means one thing.
-- secret is an argon2id hash for a user, and a SHA-256 for a token. body is the JSON of the API.
CREATE TABLE accounts (
    name TEXT PRIMARY KEY,
    secret TEXT NOT NULL,
    body TEXT NOT NULL
) STRICT;

-- digest is the SHA-256 of the cookie. stamp ties it to the secret that opened it.
CREATE TABLE sessions (
    digest TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    stamp TEXT NOT NULL,
    expires INTEGER NOT NULL
) STRICT;

-- One row, counted up by each change of an account, so that other processes notice.
CREATE TABLE accounts_version (
    id INTEGER PRIMARY KEY,
    version INTEGER NOT NULL
) STRICT;

CREATE TABLE preferences (
    name TEXT PRIMARY KEY,
    body TEXT NOT NULL
) STRICT;

-- hash covers the hash before it, seq, organisations and body.
CREATE TABLE audit (
    seq INTEGER PRIMARY KEY,
    organisations TEXT NOT NULL,
    body TEXT NOT NULL,
    hash TEXT NOT NULL
) STRICT;

-- The numbers of those who may replay it, as in ",1,3,".
ALTER TABLE recordings ADD COLUMN organisations TEXT NOT NULL DEFAULT ',';
