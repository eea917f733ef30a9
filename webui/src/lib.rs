//! The r6dc console, embedded.
