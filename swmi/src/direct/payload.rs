//! TETRAPOL's speech, statuses and texts inside direct-mode traffic and short data. The layouts are our own.

use r6dc_air::VoiceFrame;
use r6dc_dmo_gateway::{
    Bits, Traffic,
    message::{Content, UserData},
};
use r6dc_tetrapol::StatusContent;

/// A multiframe has 17 slots of traffic and lasts 51 voice frames.
const FRAMES_PER_BURST: usize = 3;
const FIRST_STATUS: u16 = 0x8000;
pub(super) const EMERGENCY: Content = Content::Status(0);
/// User defined data holds 255 octets. Three are the text's reference, the part's number and that of the last part.
const PART_OCTETS: usize = 252;

/// Gathers voice frames into bursts: for each, an octet (0 absent, 1 lost, 2 present), its 15 octets and two spare.
#[derive(Debug, Default)]
pub(super) struct Packer(Vec<Option<VoiceFrame>>);

impl Packer {
    pub fn push(&mut self, frame: Option<VoiceFrame>) -> Option<Traffic> {
        self.0.push(frame);
        if self.0.len() == FRAMES_PER_BURST { self.flush() } else { None }
    }

    pub fn flush(&mut self) -> Option<Traffic> {
        let mut octets = (!self.0.is_empty()).then_some([0; 54])?;
        for (frame, [state, body @ .., _, _]) in self.0.drain(..).zip(octets.as_chunks_mut::<18>().0) {
            (*state, *body) = frame.map_or((1, [0; 15]), |frame| (2, frame.0));
        }
        Some(Traffic(octets))
    }
}

pub(super) fn unpack(traffic: &Traffic) -> impl Iterator<Item = Option<VoiceFrame>> {
    let frames = traffic.0.as_chunks::<18>().0.iter().take_while(|frame| frame[0] != 0);
    frames.map(|[state, body @ .., _, _]| (*state == 2).then_some(VoiceFrame(*body)))
}

/// Successive texts of one sender need different references.
pub(super) fn parts(content: &StatusContent, reference: u8) -> Vec<Content> {
    let text = match content {
        StatusContent::Code(code) => return vec![Content::Status(FIRST_STATUS + u16::from(*code))],
        StatusContent::Text(text) => text.as_bytes(),
    };
    let last = text.len().saturating_sub(1) / PART_OCTETS;
    let part = |number: usize| {
        let body = text.iter().skip(number * PART_OCTETS).take(PART_OCTETS).copied();
        let octets: Vec<_> = [reference, number as u8, last as u8].into_iter().chain(body).collect();
        UserData::new(Bits::from_octets(&octets)).map(Content::Variable)
    };
    (0..=last).filter_map(part).collect()
}

/// Joins the parts from one sender, who sends them in order and may repeat one.
#[derive(Debug, Default)]
pub(super) struct Joiner {
    /// The reference and the number of the last part.
    last: Option<(u8, u8)>,
    text: Vec<u8>,
}

impl Joiner {
    pub fn take(&mut self, content: &Content) -> Option<StatusContent> {
        let octets = match content {
            Content::Status(value) => {
                return value.checked_sub(FIRST_STATUS)?.try_into().ok().map(StatusContent::Code);
            }
            Content::Variable(data) => data.bits().to_octets(),
            _ => return None,
        };
        let (&[reference, number, last], body) = octets.split_first_chunk()?;
        match number.checked_sub(1) {
            None if self.last != Some((reference, 0)) => self.text.clear(),
            Some(before) if self.last == Some((reference, before)) => {}
            _ => return None,
        }
        self.last = Some((reference, number));
        self.text.extend(body);
        let whole = (number == last).then(|| std::mem::take(&mut self.text))?;
        Some(StatusContent::Text(String::from_utf8_lossy(&whole).into_owned()))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_text_arrives_whole_and_once_though_each_part_comes_twice(text in "\\PC{0,400}") {
            let (content, mut joiner) = (StatusContent::Text(text), Joiner::default());
            for reference in [255, 0] {
                let twice = parts(&content, reference).into_iter().flat_map(|part| [part.clone(), part]);
                let taken: Vec<_> = twice.filter_map(|part| joiner.take(&part)).collect();
                assert_eq!(taken, std::slice::from_ref(&content));
            }
        }

        #[test]
        fn frames_and_their_losses_survive_packing(frames: Vec<Option<[u8; 15]>>) {
            let frames: Vec<_> = frames.into_iter().map(|frame| frame.map(VoiceFrame)).collect();
            let mut packer = Packer::default();
            let mut bursts: Vec<_> = frames.iter().filter_map(|frame| packer.push(*frame)).collect();
            bursts.extend(packer.flush());
            assert_eq!(bursts.iter().flat_map(unpack).collect::<Vec<_>>(), frames);
        }
    }
}
