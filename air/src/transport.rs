//! The transport layer: TSDUs into the information fields of link frames, and back.
//!
//! It knows nothing of links. The fields that it makes are padded to whole blocks, and it expects them so.

mod connection;
mod datagram;

pub use connection::{Connections, RawTpdu, TpduKind, connection};
pub use datagram::{Datagrams, MAX_DATAGRAM, datagram};

/// The information field of a link frame of one block.
const ONE_BLOCK: usize = 3;
/// The information field of a link frame of eight blocks.
const MAX_INFORMATION: usize = 59;
/// In the first octet of either mode: more segments follow.
const SEG: u8 = 0x40;

/// An information field of 8n - 5 octets.
fn information(header: &[u8], data: &[u8]) -> Vec<u8> {
    let mut field = [header, data].concat();
    field.resize((field.len() + 5).next_multiple_of(8) - 5, 0);
    field
}

/// Cuts off segments of `full` octets until the rest, which may be empty, leaves room for a length octet.
fn segments(data: &[u8], full: usize) -> (std::slice::ChunksExact<'_, u8>, &[u8]) {
    let whole = data.chunks_exact(full);
    let last = whole.remainder();
    (whole, last)
}

/// The data behind a length octet, without the padding.
fn counted(octets: &[u8]) -> Option<&[u8]> {
    let (&length, data) = octets.split_first()?;
    data.get(..length.into())
}
