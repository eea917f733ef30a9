//! The scrambler.

use std::array::from_fn;
use std::sync::LazyLock;

use super::Scrambling;
use super::layout::differentiate;
use super::word::Word;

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
