//! Who may use the centre, what they may do, and the record of what they did.

mod rights;

pub use r6dc_tetrapol::Scope;
pub use rights::{Grant, Reach, Right, Role};
