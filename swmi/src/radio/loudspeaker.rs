//! What a radio has played, until somebody asks for it.

use std::collections::VecDeque;

use r6dc_air::{VoiceFrame, vocoder::Decoder};

/// Two minutes of speech. Beyond that, the oldest goes.
const KEPT_FRAMES: usize = 6000;

#[derive(Debug)]
struct Played {
    /// `None` was lost on the way.
    frame: Option<VoiceFrame>,
    opens_transmission: bool,
}

/// Keeps speech coded, since most of it is never asked for.
#[derive(Debug, Default)]
pub(crate) struct Loudspeaker {
    history: VecDeque<Played>,
    in_transmission: bool,
    decoder: Option<Decoder>,
}

impl Loudspeaker {
    pub fn play(&mut self, frame: Option<VoiceFrame>) {
        if self.history.len() == KEPT_FRAMES {
            self.history.pop_front();
        }
        self.history.push_back(Played { frame, opens_transmission: !self.in_transmission });
        self.in_transmission = true;
    }

    pub fn is_playing(&self) -> bool {
        self.in_transmission
    }

    pub fn end_transmission(&mut self) {
        self.in_transmission = false;
    }

    /// Decodes and forgets the oldest frames. The pieces of successive calls join without a seam.
    pub fn take(&mut self, most_frames: usize) -> Vec<i16> {
        let decoder = self.decoder.get_or_insert_default();
        let decode = |played: Played| {
            if played.opens_transmission {
                decoder.reset();
            }
            match played.frame {
                Some(frame) => decoder.decode(&frame),
                None => decoder.conceal(),
            }
        };
        self.history.drain(..most_frames.min(self.history.len())).flat_map(decode).collect()
    }
}

#[cfg(test)]
mod tests {
    use r6dc_air::vocoder::{Encoder, FRAME_SAMPLES};

    use super::*;

    #[test]
    fn the_oldest_speech_makes_way_and_each_frame_is_given_once() {
        let loud = Encoder::new().encode(&std::array::from_fn(|n| (n % 64 * 300) as i16));
        let mut loudspeaker = Loudspeaker::default();
        loudspeaker.play(Some(loud));
        (0..KEPT_FRAMES).for_each(|_| loudspeaker.play(None));
        assert_eq!(loudspeaker.take(1), [0; FRAME_SAMPLES]);
        assert_eq!(loudspeaker.take(usize::MAX).len(), (KEPT_FRAMES - 1) * FRAME_SAMPLES);
        assert!(loudspeaker.take(usize::MAX).is_empty());
    }
}
