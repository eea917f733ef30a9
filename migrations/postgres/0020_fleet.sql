-- One row, whose revision counts the changes of the next two tables. Without it, they are yet to be seeded.
CREATE TABLE roster (id BIGINT PRIMARY KEY, revision BIGINT NOT NULL);

-- The id is a radio's address, or a channel's id.
CREATE TABLE directory (id TEXT PRIMARY KEY, alias TEXT NOT NULL, organisation BIGINT);

-- The id is the organisation.
CREATE TABLE status_tables (id BIGINT PRIMARY KEY, body TEXT NOT NULL);

-- The last status, cell and activity of each radio, by address.
CREATE TABLE units (id TEXT PRIMARY KEY, body TEXT NOT NULL);
