//! Connection mode, in I frames. The first two octets are `0:1 seg:1 d:1 code:5 own_ref:4 dest:4`.
//!
//! Our own choices: both ends use the same reference, and the header of a CR is
//! `bs_ref:4 rt_ref:4 0:4 call_priority:4`, of which a CC has the first octet.

use r6dc_tetrapol::CallPriority;

use super::{MAX_INFORMATION, SEG, counted, information, segments};
use crate::{
    bearer::{ConnectionRef, Tpdu},
    message::{Cause, DecodeError, Tsdu},
};

const D: u8 = 0x20;
const CR: u8 = 0b00000;
const CC: u8 = 0b01000;
const FCR: u8 = 0b10000;
const DR: u8 = 0b11000;
const DC: u8 = 0b11010;
const DT: u8 = 0b11011;
const DTE: u8 = 0b11100;

const UNASSIGNED_CODOP: u8 = 0x7f;
/// D_AUTHENTICATION, which is unreadable without them.
const CODOP_WITH_FIELDS: u8 = 0x13;

const SEGMENT: usize = MAX_INFORMATION - 2;
/// Our own bound on the octets that a link holds for reassembly.
const MAX_HELD: usize = 16 * 1024;

/// The information fields of the I frames that carry `tpdu`.
pub fn connection(reference: ConnectionRef, tpdu: &Tpdu) -> Vec<Vec<u8>> {
    let own = reference.get() << 4;
    let both = own | reference.get();
    let (code, references, data) = match tpdu {
        Tpdu::Request { priority, tsdu } => {
            (CR, own | tsdu.tsap(), [&[both, priority.code()], &tsdu.encode()[..]].concat())
        }
        Tpdu::Confirm => (CC, both, vec![both]),
        Tpdu::Unreadable(cause) => {
            let codop = if *cause == Cause::TSDU_UNKNOWN { UNASSIGNED_CODOP } else { CODOP_WITH_FIELDS };
            (CR, own, vec![both, CallPriority::Routine.code(), codop])
        }
        Tpdu::Data(tsdu) => (DT, both, tsdu.encode()),
        Tpdu::Disconnect(Some(tsdu)) => (DR, both, tsdu.encode()),
        Tpdu::Disconnect(None) => return vec![information(&[DR, both], &[])],
    };
    let (whole, last) = segments(&data, SEGMENT);
    let mut fields: Vec<_> = whole.map(|data| information(&[SEG | D | DT, both], data)).collect();
    // A connection opens with the first segment and closes with the last.
    let coded = if code == DR { fields.len() } else { 0 };
    fields.push(information(&[D | DT, both, last.len() as u8], last));
    fields[coded][0] = fields[coded][0] & (SEG | D) | code;
    fields[coded][1] = references;
    fields
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TpduKind {
    /// CR or FCR.
    Request,
    Confirm,
    /// DT or DTE.
    Data,
    /// DR, FDR or DC.
    Disconnect,
}

/// A reassembled TPDU whose TSDU is left as octets.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RawTpdu {
    /// The sender's.
    pub reference: ConnectionRef,
    pub kind: TpduKind,
    /// From the header of a CR, in our own packing.
    pub priority: Option<CallPriority>,
    /// From the codop on; empty when there is none.
    pub tsdu: Vec<u8>,
}

/// Reassembles the TPDUs of one link in one direction.
#[derive(Debug, Default)]
pub struct Connections {
    partial: Vec<Partial>,
    /// A bit for each reference whose next DT may be the tail of a TSDU that began in a gap.
    in_doubt: u16,
}

#[derive(Debug)]
struct Partial {
    reference: ConnectionRef,
    code: u8,
    in_doubt: bool,
    /// `None` once a segment was bad or one too many: the rest is then dropped as well.
    data: Option<Vec<u8>>,
}

impl Connections {
    /// Takes the information field of the next I frame, and gives the TPDU that it completes.
    ///
    /// A disconnection takes effect even if its TSDU cannot be decoded.
    pub fn push(&mut self, information: &[u8]) -> Option<(ConnectionRef, Tpdu)> {
        let raw = self.push_raw(information)?;
        let tpdu = match (raw.kind, Tsdu::decode(&raw.tsdu)) {
            (TpduKind::Confirm, _) => Tpdu::Confirm,
            (TpduKind::Disconnect, tsdu) => Tpdu::Disconnect(tsdu.ok()),
            (TpduKind::Request, Ok(tsdu)) => {
                Tpdu::Request { priority: raw.priority.unwrap_or(CallPriority::Routine), tsdu }
            }
            (TpduKind::Data, Ok(tsdu)) => Tpdu::Data(tsdu),
            (_, Err(DecodeError::Empty)) => return None,
            (_, Err(DecodeError::UnknownCodop(_))) => Tpdu::Unreadable(Cause::TSDU_UNKNOWN),
            (_, Err(_)) => Tpdu::Unreadable(Cause::MANDATORY_IE_MISSING),
        };
        Some((raw.reference, tpdu))
    }

    /// As [`Self::push`], whatever the codop.
    pub fn push_raw(&mut self, information: &[u8]) -> Option<RawTpdu> {
        let [first, references, rest @ ..] = information else { return None };
        let (code, more) = (first & 31, first & SEG != 0);
        let Some(reference) = ConnectionRef::new(references >> 4) else {
            // An `own_ref` of 15 disconnects `dest`.
            let reference = ConnectionRef::new(references & 15)?;
            self.partial.retain(|partial| partial.reference != reference);
            return Some(RawTpdu { reference, kind: TpduKind::Disconnect, priority: None, tsdu: Vec::new() });
        };
        let data = match (more, first & D != 0) {
            (true, _) => Some(rest),
            (false, true) => counted(rest),
            (false, false) => Some(&[][..]),
        };
        let mut partial = self.take(reference, code, first & (SEG | D) != 0)?;
        let held: usize = self.partial.iter().filter_map(|other| other.data.as_ref()).map(Vec::len).sum();
        match (&mut partial.data, data) {
            (Some(so_far), Some(data)) if !more || held + so_far.len() + data.len() <= MAX_HELD => {
                so_far.extend(data);
            }
            _ => partial.data = None,
        }
        if more {
            self.partial.push(partial);
            return None;
        }
        partial.finish()
    }

    /// For a listener that has missed I frames: what is half received is dropped, and on each connection
    /// the next TSDU counts only if it fits a layout exactly, since it may be the tail of a lost one.
    pub fn note_gap(&mut self) {
        self.partial.clear();
        self.in_doubt = u16::MAX;
    }

    /// The TPDU that a frame with this code continues or begins.
    fn take(&mut self, reference: ConnectionRef, code: u8, has_data: bool) -> Option<Partial> {
        let kind = kind(code)?;
        let index = self.partial.iter().position(|partial| partial.reference == reference);
        let held = index.map(|index| self.partial.swap_remove(index));
        let in_doubt = self.in_doubt >> reference.get() & 1 != 0;
        self.in_doubt &= !(1 << reference.get());
        Some(match (kind, held) {
            (TpduKind::Data, Some(held)) => held,
            (TpduKind::Disconnect, Some(held)) if has_data && held.code >= DR => Partial { code, ..held },
            _ => Partial { reference, code, in_doubt: in_doubt && code >= DR, data: Some(Vec::new()) },
        })
    }
}

fn kind(code: u8) -> Option<TpduKind> {
    match code {
        CR..CC | FCR..DR => Some(TpduKind::Request),
        CC..FCR => Some(TpduKind::Confirm),
        DR..=DC => Some(TpduKind::Disconnect),
        DT | DTE => Some(TpduKind::Data),
        _ => None,
    }
}

impl Partial {
    fn finish(self) -> Option<RawTpdu> {
        let kind = kind(self.code)?;
        let fits_a_layout = |data: &Vec<u8>| Tsdu::decode(data).is_ok_and(|tsdu| tsdu.encode() == *data);
        let data = self.data.filter(|data| !self.in_doubt || fits_a_layout(data));
        let (priority, tsdu) = match (self.code, kind) {
            (CR..CC, _) => {
                let data = data?;
                (CallPriority::from_code(data.get(1)? & 15), data[2..].to_vec())
            }
            (_, TpduKind::Confirm) => (None, Vec::new()),
            (_, TpduKind::Disconnect) => (None, data.unwrap_or_default()),
            _ => (None, data?),
        };
        Some(RawTpdu { reference: self.reference, kind, priority, tsdu })
    }
}
