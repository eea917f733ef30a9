//! The scrambler, and the search for its constant.

use std::array::from_fn;
use std::sync::{LazyLock, OnceLock};

use super::content::Kind;
use super::layout::{Layout, differentiate};
use super::word::Word;
use super::{Band, Scrambling};

const PERIOD: usize = 127;

/// What a constant adds to the body on the air, that is, after the differential coder.
pub(super) fn mask(scrambling: Scrambling) -> Word {
    static MASKS: LazyLock<[Word; 128]> = LazyLock::new(|| {
        let mut sequence = [true; PERIOD];
        for k in 7..PERIOD {
            sequence[k] = sequence[k - 1] ^ sequence[k - 7];
        }
        from_fn(|constant| differentiate(from_fn(|k| constant != 0 && sequence[(k + constant) % PERIOD])))
    });
    MASKS[usize::from(scrambling.get())]
}

/// The constant that best explains the syndrome of a frame that is still scrambled, and how many checks
/// it leaves failed. The code is linear, so each constant adds a fixed syndrome and nothing is decoded.
pub(super) fn nearest(band: Band, kind: Kind, syndrome: u128) -> Option<(Scrambling, u32)> {
    static SYNDROMES: [[OnceLock<Vec<u128>>; 2]; 2] = [const { [const { OnceLock::new() }; 2] }; 2];
    let constants = || (0..).map_while(Scrambling::new);
    let syndromes = SYNDROMES[band as usize][kind as usize].get_or_init(|| {
        let from_air = &Layout::of(band, kind).from_air;
        constants().map(|constant| kind.syndrome_change(from_air.apply(mask(constant)))).collect()
    });
    constants()
        .zip(syndromes.iter().map(|own| (own ^ syndrome).count_ones()))
        .min_by_key(|&(_, failed)| failed)
}
