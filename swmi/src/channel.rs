//! The path between one radio and its base station: bit errors, fades and loss of coverage.

use std::ops::Range;

use r6dc_air::FRAME;
use r6dc_service::Seconds;
use serde::{Deserialize, Serialize};

const FRAME_BITS: u64 = 160;

/// The chance that a bit is received wrong, from 0 to 0.5, which is pure noise.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct BitErrorRate(f64);

// It is never NaN.
impl Eq for BitErrorRate {}

impl TryFrom<f64> for BitErrorRate {
    type Error = String;

    fn try_from(rate: f64) -> Result<Self, String> {
        if (0.0..=0.5).contains(&rate) {
            Ok(Self(rate))
        } else {
            Err(format!("a bit error rate is a fraction from 0 to 0.5, such as 0.01 for 1 %, not {rate}"))
        }
    }
}

/// What a radio's path does to its frames, in both directions. The default is perfect.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ChannelQuality {
    #[schema(value_type = f64)]
    pub bit_error_rate: BitErrorRate,
    /// The mean time from the end of one fade to the next. Without it there are none.
    #[schema(value_type = Option<f64>)]
    pub fade_every: Option<Seconds>,
    /// The mean length of a fade, in which every bit is noise.
    #[schema(value_type = f64)]
    pub fade_length: Seconds,
    /// Out of coverage, nothing is received at either end.
    pub coverage: bool,
}

impl Default for ChannelQuality {
    fn default() -> Self {
        Self {
            bit_error_rate: BitErrorRate::default(),
            fade_every: None,
            fade_length: Seconds::from_millis(100),
            coverage: true,
        }
    }
}

impl ChannelQuality {
    /// Whether every frame arrives as it was sent.
    pub fn is_perfect(&self) -> bool {
        self.coverage && self.fade_every.is_none() && self.bit_error_rate.0 == 0.0
    }
}

/// One radio's path. The same seed and frames give the same damage.
#[derive(Debug)]
pub(crate) struct Path {
    quality: ChannelQuality,
    random: fastrand::Rng,
    /// Good bits before the next wrong one.
    until_error: u64,
    /// The slots of the present or next fade, once it is drawn.
    fade: Option<Range<u64>>,
}

impl Path {
    pub fn new(seed: u64, quality: ChannelQuality) -> Self {
        let mut path = Self { quality, random: fastrand::Rng::with_seed(seed), until_error: 0, fade: None };
        path.until_error = path.failures_before(quality.bit_error_rate.0);
        path
    }

    pub fn quality(&self) -> ChannelQuality {
        self.quality
    }

    /// Takes effect with the next frame. Setting the same quality again changes nothing.
    pub fn set(&mut self, quality: ChannelQuality) {
        if quality != self.quality() {
            *self = Self::new(self.random.u64(..), quality);
        }
    }

    /// What arrives of a frame sent in `slot`, in either direction. Slots must not go back.
    #[inline]
    pub fn carry(&mut self, slot: u64, bits: [u8; 20]) -> Option<[u8; 20]> {
        if self.quality.is_perfect() {
            return Some(bits);
        }
        self.quality.coverage.then(|| self.damage(slot, bits))
    }

    fn damage(&mut self, slot: u64, mut bits: [u8; 20]) -> [u8; 20] {
        if self.is_fading(slot) {
            self.random.fill(&mut bits);
            return bits;
        }
        while self.until_error < FRAME_BITS {
            bits[self.until_error as usize / 8] ^= 1 << (self.until_error % 8);
            let good = self.failures_before(self.quality.bit_error_rate.0);
            self.until_error = good.saturating_add(self.until_error + 1);
        }
        self.until_error -= FRAME_BITS;
        bits
    }

    /// Fades and the times between them are geometric, as in Gilbert's model.
    fn is_fading(&mut self, slot: u64) -> bool {
        let Some(every) = self.quality.fade_every else { return false };
        loop {
            let clear_from = match &self.fade {
                Some(fade) if slot < fade.end => return fade.contains(&slot),
                Some(fade) => fade.end,
                None => slot,
            };
            let start = clear_from + self.slots_lasting(every);
            self.fade = Some(start..start + self.slots_lasting(self.quality.fade_length));
        }
    }

    /// At least one.
    fn slots_lasting(&mut self, mean: Seconds) -> u64 {
        1 + self.failures_before(FRAME.div_duration_f64(mean.get()).min(1.0))
    }

    /// How many trials fail before one succeeds, each with this chance.
    fn failures_before(&mut self, chance: f64) -> u64 {
        if chance == 0.0 {
            return u64::MAX;
        }
        ((1.0 - self.random.f64()).ln() / (-chance).ln_1p()) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SENT: [u8; 20] = [0; 20];

    fn path(seed: u64, quality: &str) -> Path {
        Path::new(seed, serde_json::from_str(quality).unwrap())
    }

    fn wrong_bits(path: &mut Path, slot: u64) -> u32 {
        path.carry(slot, SENT).unwrap().iter().map(|byte| byte.count_ones()).sum()
    }

    #[test]
    fn bits_go_wrong_at_the_rate_that_is_set() {
        for rate in [0.0, 0.001, 0.02, 0.5] {
            let mut path = path(1, &format!(r#"{{"bit_error_rate":{rate}}}"#));
            let wrong: u32 = (0..10_000).map(|slot| wrong_bits(&mut path, slot)).sum();
            let measured = f64::from(wrong) / 1_600_000.0;
            assert!((measured - rate).abs() <= rate * 0.08, "{measured} for {rate}");
        }
    }

    #[test]
    fn fades_have_their_mean_length_and_spacing_and_strike_both_directions() {
        let mut path = path(1, r#"{"fade_every":1,"fade_length":0.2}"#);
        let faded: Vec<bool> = (0..120_000)
            .map(|slot| {
                let [down, up] = [(); 2].map(|()| wrong_bits(&mut path, slot) > 0);
                assert_eq!(down, up);
                down
            })
            .collect();
        let fades = faded.windows(2).filter(|pair| pair == &[false, true]).count();
        let slots = faded.iter().filter(|faded| **faded).count();
        assert!((1850..2150).contains(&fades) && (18_000..22_000).contains(&slots), "{fades}, {slots}");
    }

    #[test]
    fn a_seed_repeats_its_damage_however_often_the_quality_is_confirmed() {
        let run = |seed, confirm: bool| {
            let mut path = path(seed, r#"{"bit_error_rate":0.01,"fade_every":0.5}"#);
            Vec::from_iter((0..500).map(|slot| {
                if confirm {
                    path.set(path.quality());
                }
                path.carry(slot, SENT)
            }))
        };
        assert!(run(1, false) == run(1, true) && run(1, false) != run(2, false));
    }

    #[test]
    fn a_change_takes_effect_with_the_next_frame() {
        let mut path = path(1, r#"{"fade_every":0.001,"fade_length":1000}"#);
        path.carry(0, SENT);
        assert!(wrong_bits(&mut path, 1) > 40);
        path.set(ChannelQuality { coverage: false, ..path.quality() });
        assert_eq!(path.carry(2, SENT), None);
        path.set(ChannelQuality::default());
        assert_eq!(path.carry(3, SENT), Some(SENT));
    }
}
