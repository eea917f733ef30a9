//! The Dispatch Control Server: the state of the centre, and its store.
