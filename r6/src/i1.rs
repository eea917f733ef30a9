//! R6-I1: the voice circuit of one gate (PAS 0001-5-4 clauses 4.2.7, 4.2.8 and 5.10).
//!
//! Carrying it as RTP is our own profile: G.711 A-law in 20 ms packets, with the ED-137B header extension.
//!
//! | signal | sent by | as |
//! |---|---|---|
//! | PTT | DPS | a PTT type, with a new id for each press |
//! | RD | gate | squelch |
//! | TI | gate | the echo of the PTT type and id, while the network gives it the floor |
//! | refusal (ours) | gate | PTT mute with the id of a refused or cut-off press, until that is released |

mod circuit;
mod packet;
mod signals;
mod voice;

pub use circuit::{Circuit, DEAD_AFTER, KEEP_ALIVE_PERIOD, Received};
pub use packet::{PACKET_LEN, Packet, PacketBuffer, PacketError};
pub use signals::{PttId, PttType, Signals};
pub use voice::{AlawFrame, FRAME_PERIOD, FRAME_SAMPLES, Frame, SILENCE, decode, encode};
