//! Cuts a stream of bits into frames.
//!
//! While frames decode, each is expected where the last one ended. When one does not, it is held back and
//! every later bit is tried as the start of a frame. The first that decodes sets the boundary and the coder,
//! and what was held back is then read with those. So a fade, a slip and the start of the stream are alike.

use super::Statistics;
use crate::frame::{Band, Bits, Coder, Direction, Frame, Reception, SYNC};

const FRAME: usize = Bits::LENGTH;

/// The most bits held back during a search: one minute.
const MOST_HELD: usize = 3000 * FRAME;

pub(super) const LONGEST_PUSH: usize = 100 * FRAME;

/// After a slip, a frame may start this much before it is due.
const EARLIEST: usize = FRAME / 2;

/// Right after a lost slot, a voice frame with more errors than this could well be noise.
const MOST_LONE_VOICE_ERRORS: u8 = 1;

/// One slot of the stream.
#[derive(Debug, Clone, Copy)]
pub(super) struct Heard {
    pub reception: Reception,
    /// Counted from the start of the stream.
    pub index: u64,
    pub direction: Direction,
    /// The boundary or the coder has changed, so whole frames may be missing before this one.
    pub after_break: bool,
}

/// Positions are indices into `bits`.
#[derive(Default)]
pub(super) struct Framer {
    band: Option<Band>,
    bits: Vec<u8>,
    /// Where the next slot starts.
    next: usize,
    index: u64,
    /// During a search, the next position to try.
    probe: Option<usize>,
    /// Slots that start before here are given out even if they hold no frame.
    settled: usize,
    after_break: bool,
    after_frame: bool,
    finished: bool,
    statistics: Statistics,
}

impl Framer {
    pub fn new(band: Option<Band>) -> Self {
        Self { band, ..Self::default() }
    }

    /// Takes up to [`LONGEST_PUSH`] bits. Poll until nothing is left before the next push.
    pub fn push(&mut self, bits: &[u8]) {
        let spent = self.next.saturating_sub(EARLIEST);
        if spent >= self.bits.len() / 2 {
            self.bits.drain(..spent);
            self.next -= spent;
            self.settled = self.settled.saturating_sub(spent);
            self.probe = self.probe.map(|probe| probe.saturating_sub(spent));
        }
        self.bits.extend(bits.iter().map(|bit| bit & 1));
        self.statistics.bits += bits.len() as u64;
    }

    pub fn finish(&mut self) {
        self.finished = true;
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    pub fn poll(&mut self) -> Option<Heard> {
        loop {
            if let Some(coder) = self.statistics.coder {
                let is_settled = self.next < self.settled;
                if is_settled || self.probe.is_none() {
                    let reception = receive(coder, &self.frame_at(self.next)?, self.after_frame);
                    if is_settled || reception.best().is_some() {
                        return Some(self.give(reception, coder.direction()));
                    }
                }
            }
            if !self.search() {
                return None;
            }
        }
    }

    fn give(&mut self, reception: Reception, direction: Direction) -> Heard {
        let after_break = std::mem::take(&mut self.after_break);
        let heard = Heard { reception, index: self.index, direction, after_break };
        self.next += FRAME;
        self.index += 1;
        self.after_frame = reception.best().is_some();
        self.statistics.frames += 1;
        self.statistics.good_frames += u64::from(self.after_frame);
        self.statistics.corrected_bits += u64::from(reception.errors().unwrap_or(0));
        heard
    }

    /// Searches on, and says whether that has settled any slot.
    fn search(&mut self) -> bool {
        let mut probe = self.probe.unwrap_or(self.next.saturating_sub(EARLIEST));
        let needed = if self.finished { FRAME } else { 2 * FRAME };
        while probe + needed <= self.bits.len() {
            if let Some(coder) = self.coder_at(probe) {
                self.lock(probe, coder);
                return true;
            }
            probe += 1;
        }
        self.probe = Some(probe);
        let given_up = if self.finished { probe } else { probe.saturating_sub(MOST_HELD) };
        if self.statistics.coder.is_none() {
            let slots = given_up.saturating_sub(self.next) / FRAME;
            self.next += slots * FRAME;
            self.index += slots as u64;
            return false;
        }
        self.settled = given_up;
        self.next < self.settled
    }

    /// The coder of a frame that starts here.
    fn coder_at(&self, start: usize) -> Option<Coder> {
        if let Some(coder) = self.statistics.coder
            && start > self.next
            && (start - self.next).is_multiple_of(FRAME)
            && receive(coder, &self.frame_at(start)?, false).best().is_some()
        {
            return Some(coder);
        }
        let sync = pack(*self.bits[start..].first_chunk()?) & 0x7F;
        if sync != SYNC && sync != SYNC ^ 0x7F {
            return None;
        }
        let bits = self.frame_at(start)?;
        let bands =
            [Band::Uhf, Band::Vhf].into_iter().filter(|&band| self.band.is_none_or(|given| given == band));
        bands.filter_map(|band| Coder::search(band, &bits)).find(|coder| {
            matches!(coder.receive(&bits).frame(), Some(Frame::Data { .. }))
                || self.frame_at(start + FRAME).is_some_and(|next| coder.receive(&next).frame().is_some())
        })
    }

    /// Moves the slots that were held back into step with the frame at `start`.
    fn lock(&mut self, start: usize, coder: Coder) {
        let slots = (start + EARLIEST).saturating_sub(self.next) / FRAME;
        let first = start - FRAME * slots.min(start / FRAME);
        self.after_break = first != self.next || self.statistics.coder != Some(coder);
        self.next = first;
        self.settled = start + 1;
        self.probe = None;
        self.statistics.coder = Some(coder);
    }

    fn frame_at(&self, start: usize) -> Option<Bits> {
        let (octets, _) = self.bits.get(start..start + FRAME)?.as_chunks();
        Some(Bits(std::array::from_fn(|index| pack(octets[index]))))
    }
}

fn receive(coder: Coder, bits: &Bits, after_frame: bool) -> Reception {
    let reception = coder.receive(bits);
    let is_doubtful_voice = !after_frame
        && reception.best().is_some_and(|best| {
            matches!(best.frame, Frame::Voice { .. })
                && best.errors + bits.sync_errors(coder.direction()) > MOST_LONE_VOICE_ERRORS
        });
    if is_doubtful_voice { Reception::lost() } else { reception }
}

/// Eight bytes of 0 or 1 as an octet. The product gathers them in its top octet, the first highest.
fn pack(bits: [u8; 8]) -> u8 {
    (u64::from_le_bytes(bits).wrapping_mul(0x8040_2010_0804_0201) >> 56) as u8
}
