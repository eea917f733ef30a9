//! Datagram mode, in UI frames. The first octet is `ext:1 seg:1 priority:2 tsap_id:4`.

use std::collections::{BTreeMap, VecDeque};

use super::{MAX_INFORMATION, ONE_BLOCK, SEG, counted, information, segments};

const EXT: u8 = 0x80;
const SEGMENT: usize = MAX_INFORMATION - 3;
/// The most segments in a datagram.
const N452: usize = 64;
/// The wait for a missing segment, 10 s from the latest one, in slots of 20 ms.
const T454: u64 = 500;
/// Our own bound on the datagrams that are reassembled at once. The stalest gives way.
const MAX_PARTIAL: usize = 32;

/// The longest TSDU that a datagram carries.
pub const MAX_DATAGRAM: usize = N452 * SEGMENT - 1;

/// The information fields of the UI frames that carry `tsdu`; none if it is longer than [`MAX_DATAGRAM`].
///
/// The low seven bits of `reference` tell its segments from those of other datagrams to the same address.
pub fn datagram(tsdu: &[u8], tsap: u8, reference: u8) -> Vec<Vec<u8>> {
    let tsap = tsap & 15;
    match tsdu.len() {
        2 => vec![information(&[tsap], tsdu)],
        // A field of one block has no length octet, so these take two.
        length @ (0 | 1) => vec![information(&[tsap, length as u8], &[tsdu, &[0; 2]].concat())],
        length if length <= MAX_INFORMATION - 2 => vec![information(&[tsap, length as u8], tsdu)],
        length if length <= MAX_DATAGRAM => {
            let (whole, last) = segments(tsdu, SEGMENT);
            let reference = EXT | reference;
            let end = information(&[EXT | tsap, reference, whole.len() as u8, last.len() as u8], last);
            whole
                .zip(0..)
                .map(|(data, number)| information(&[EXT | SEG | tsap, reference, number], data))
                .chain([end])
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Reassembles the datagrams of one channel, to any address.
#[derive(Debug, Default)]
pub struct Datagrams {
    /// In the order of their latest segments.
    partial: VecDeque<Partial>,
}

#[derive(Debug, Default)]
struct Partial {
    address: u16,
    reference: u8,
    latest_slot: u64,
    last_number: Option<u8>,
    segments: BTreeMap<u8, Vec<u8>>,
}

impl Datagrams {
    /// Takes the information field of a UI frame, and gives the TSDU that it completes.
    ///
    /// A TSDU of one octet that was sent in one block comes with an octet of padding.
    pub fn push(&mut self, slot: u64, address: u16, information: &[u8]) -> Option<Vec<u8>> {
        let (&first, rest) = information.split_first()?;
        let tsdu = match (first & EXT != 0, first & SEG != 0, rest) {
            (false, false, _) if information.len() == ONE_BLOCK => rest.to_vec(),
            (false, false, _) => counted(rest)?.to_vec(),
            (true, more, [reference, number, data @ ..]) if information.len() <= MAX_INFORMATION => {
                let data = if more { data } else { counted(data)? };
                let mut partial = self.take(slot, address, reference & !EXT);
                partial.add(number % N452 as u8, !more, data);
                if !partial.is_complete() {
                    self.partial.push_back(partial);
                    return None;
                }
                partial.segments.into_values().flatten().collect()
            }
            _ => return None,
        };
        (!tsdu.is_empty()).then_some(tsdu)
    }

    fn take(&mut self, slot: u64, address: u16, reference: u8) -> Partial {
        self.partial.retain(|partial| slot.saturating_sub(partial.latest_slot) <= T454);
        let index = self.partial.iter().position(|it| (it.address, it.reference) == (address, reference));
        let partial = index.and_then(|index| self.partial.remove(index)).unwrap_or_default();
        if self.partial.len() == MAX_PARTIAL {
            self.partial.pop_front();
        }
        Partial { address, reference, latest_slot: slot, ..partial }
    }
}

impl Partial {
    fn add(&mut self, number: u8, is_last: bool, data: &[u8]) {
        // A segment that contradicts those held belongs to a newer datagram with the same reference.
        let differs = self.segments.get(&number).is_some_and(|held| held != data);
        let misplaced = match self.last_number {
            Some(last) if is_last => number != last,
            Some(last) => number >= last,
            None => is_last && self.segments.range(number..).next().is_some(),
        };
        if differs || misplaced {
            self.segments.clear();
            self.last_number = None;
        }
        self.segments.insert(number, data.to_vec());
        if is_last {
            self.last_number = Some(number);
        }
    }

    fn is_complete(&self) -> bool {
        self.last_number.is_some_and(|last| self.segments.len() == usize::from(last) + 1)
    }
}
