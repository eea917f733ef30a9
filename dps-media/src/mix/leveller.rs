//! Brings quiet and loud talkers to one level. The design is ours.
//!
//! Each channel is levelled before the mix, so that one talker never turns another down. The gain follows the
//! loudest syllables and holds still in pauses, so it does not pump. What is not speech is never turned up.

use r6dc_r6::i1::FRAME_SAMPLES;

use super::Wide;
use super::limiter::ramp;

/// The RMS that a talker's loudest frames are brought to: -15 dBFS.
const TARGET: f32 = 5800.0;
/// 12 dB, either way.
const MOST_GAIN: f32 = 4.0;
/// Nothing under -50 dBFS is speech.
const FAINTEST_SPEECH: f32 = 100.0;
/// Speech stands 10 dB above the background.
const ABOVE_BACKGROUND: f32 = 3.2;
/// The background's estimate creeps up by 4 dB a second, and falls at once.
const BACKGROUND_RISE: f32 = 1.01;
/// The talker's level sinks by 1 dB a second of speech, and rises at once.
const LEVEL_FALL: f32 = 0.9977;
/// A boost grows by 1 dB a frame at most, so that a soft first sound is not taken for a quiet talker.
const GAIN_RISE: f32 = 1.12;
/// A boost bridges the gaps between syllables, then fades by 1 dB a frame.
const HANGOVER_FRAMES: u32 = 10;

/// For one transmission.
#[derive(Debug)]
pub(super) struct Leveller {
    background: f32,
    level: f32,
    /// For speech.
    gain: f32,
    /// At the end of the last frame.
    applied: f32,
    frames_since_speech: u32,
}

impl Default for Leveller {
    fn default() -> Self {
        Self { background: f32::MAX, level: 0.0, gain: 1.0, applied: 1.0, frames_since_speech: 0 }
    }
}

impl Leveller {
    pub fn apply(&mut self, frame: &Wide) -> Wide {
        let rms = rms(frame);
        // Digital silence says nothing about the talker's background.
        if rms >= FAINTEST_SPEECH / ABOVE_BACKGROUND {
            self.background = rms.min(self.background * BACKGROUND_RISE);
        }
        let speech = rms >= FAINTEST_SPEECH && rms >= self.background * ABOVE_BACKGROUND;
        self.frames_since_speech = if speech { 0 } else { self.frames_since_speech.saturating_add(1) };
        if speech || rms > TARGET {
            self.level = rms.max(self.level * LEVEL_FALL);
            self.gain = (TARGET / self.level).clamp(1.0 / MOST_GAIN, MOST_GAIN).min(self.gain * GAIN_RISE);
        }
        let gain = if self.frames_since_speech <= HANGOVER_FRAMES {
            self.gain
        } else {
            (self.applied / GAIN_RISE).max(1.0).min(self.gain)
        };
        let mut levelled = *frame;
        ramp(&mut levelled, std::mem::replace(&mut self.applied, gain), gain);
        levelled
    }
}

/// Summed in lanes, because the compiler may not reorder a sum of floats to vectorise it.
fn rms(frame: &Wide) -> f32 {
    let mut lanes = [0.0; 8];
    for chunk in frame.as_chunks::<8>().0 {
        lanes.iter_mut().zip(chunk).for_each(|(lane, sample)| *lane += sample * sample);
    }
    (lanes.iter().sum::<f32>() / FRAME_SAMPLES as f32).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The gain in dB at the end of each frame, for frames of these levels.
    fn gains(levels: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let mut leveller = Leveller::default();
        let gain = |level: f32| leveller.apply(&[level; FRAME_SAMPLES])[FRAME_SAMPLES - 1] / level;
        levels.into_iter().map(gain).map(|gain| 20.0 * gain.log10()).collect()
    }

    /// Strong and weak syllables, and the gaps between them.
    fn speech(loudest: f32, frames: usize) -> impl Iterator<Item = f32> {
        let syllables = [0.03, 0.3, 1.0, 0.8, 0.5, 0.1, 0.03, 0.03, 0.2, 0.4, 0.3, 0.1];
        syllables.into_iter().flat_map(move |share| [share * loudest; 2]).cycle().take(frames)
    }

    #[test]
    fn talkers_20_db_apart_come_out_alike_within_a_second_and_stay_steady() {
        for loudest in [1600.0, 5000.0, 16000.0] {
            let wanted = 20.0 * (TARGET / loudest).log10();
            for gain in &gains(speech(loudest, 500))[50..] {
                assert!((gain - wanted).abs() < 0.5, "{gain} dB for {wanted} dB");
            }
        }
    }

    #[test]
    fn noise_is_not_turned_up() {
        for level in [8.0, 60.0, 300.0, 1500.0] {
            let noise = (0..500).map(|n| level * (1.0 + 0.1 * (n * 7 % 5) as f32));
            assert!(gains(noise).iter().all(|gain| *gain == 0.0), "{level}");
        }
    }

    #[test]
    fn a_pause_is_not_turned_up_and_speech_resumes_at_its_gain() {
        let gains = gains(speech(2000.0, 96).chain([60.0; 200]).chain(speech(2000.0, 24)));
        assert!(gains[95] > 8.0 && gains[120..296].iter().all(|gain| *gain == 0.0), "{gains:?}");
        assert!(gains[298..].iter().all(|gain| (gain - gains[95]).abs() < 0.5), "{gains:?}");
    }
}
