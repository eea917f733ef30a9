//! The bytes of R6-I3. PAS 0001-5-5, which defines them, is not public, so this profile is our own, and
//! no other module knows it.
//!
//! ```text
//! frame   = length:u32 code:u8 element*     the length counts what follows it: 1 byte to 1 MiB
//! element = tag:u8 length:u16 value
//! ```
//!
//! Numbers are big-endian. An absent parameter has no element, a list repeats its tag, and the value of a
//! record or a choice is again a run of elements. Elements with unknown tags are skipped. In every message
//! tag 1 is the gate and tag 2 the call reference, so that even an unknown request can be answered.

mod codec;
mod element;
mod error;
mod messages;
pub mod schema;
#[cfg(test)]
mod tests;
mod values;

pub use codec::{DacCodec, DcsCodec, MAX_FRAME};
pub use error::{BadElement, BadMessage, FrameError, MessageFault};
