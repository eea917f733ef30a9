//! The TETRAPOL R6 interface (PAS 0001-5-4): I3 messages and link, and the I1 circuit packet.

pub mod i1;
pub mod i3;
