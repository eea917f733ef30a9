//! The Dispatch Access Controller and its access gates.
