//! The database schema of the r6dc centre.
