//! The decoder for VHF, by information sets (Lee and Brickell).
//!
//! VHF has no precoder, so one channel error inverts the whole rest of the frame and a trellis is of no
//! use. Seen from the channel, though, a frame is still a word of a linear code, with few errors. Suppose
//! that all of them, or all but one, lie in a chosen half of the bits: the syndrome then names them. Many
//! such halves are tried. Using it here is our own design.

use std::sync::OnceLock;

use super::content::Kind;
use super::layout::Layout;
use super::reception::MARGIN;
use super::word::Word;
use super::{Band, Candidate, Reception};

/// Enough to find 8 errors in a data frame all but once in a thousand times.
const DATA_SETS: usize = 128;
const VOICE_SETS: usize = 24;

/// A channel error: the checks that it fails and the coded bits that it inverts.
#[derive(Clone, Copy)]
struct Error {
    syndrome: u128,
    pattern: Word,
}

/// A choice of *pivots*: errors of which exactly one combination gives each syndrome. A combination is a
/// mask over `pivots`.
struct Set {
    /// Indices of errors.
    pivots: Vec<u8>,
    /// The combination for each bit of the syndrome.
    solutions: [u128; 128],
    /// Each other error, and the combination that has its syndrome.
    others: Vec<u8>,
    equivalents: Vec<u128>,
}

fn ones(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let rest = mask & mask.checked_sub(1)?;
        Some(std::mem::replace(&mut mask, rest).trailing_zeros() as usize)
    })
}

impl Set {
    /// Gauss-Jordan elimination, which takes its pivots in the order given.
    fn new(errors: &[Error], order: &[u8]) -> Self {
        let mut set = Self { pivots: vec![], solutions: [0; 128], others: vec![], equivalents: vec![] };
        let mut rows = [0_u128; 128];
        for &index in order {
            let syndrome = errors[usize::from(index)].syndrome;
            let row = ones(syndrome).fold(syndrome, |row, bit| row ^ rows[bit]);
            let combination = set.solve(syndrome);
            let Some(leading) = ones(row).next() else {
                set.others.push(index);
                set.equivalents.push(combination);
                continue;
            };
            let combination = combination | (1 << set.pivots.len());
            set.pivots.push(index);
            for (bit, (other_row, solution)) in rows.iter_mut().zip(&mut set.solutions).enumerate() {
                if bit == leading || (*other_row >> leading) & 1 == 1 {
                    *other_row ^= row;
                    *solution ^= combination;
                }
            }
        }
        set
    }

    fn solve(&self, syndrome: u128) -> u128 {
        ones(syndrome).fold(0, |combination, bit| combination ^ self.solutions[bit])
    }
}

struct Decoder {
    errors: Vec<Error>,
    sets: Vec<Set>,
}

impl Decoder {
    fn new(kind: Kind) -> Self {
        let patterns = Layout::of(Band::Vhf, kind).error_patterns;
        let all = patterns.map(|pattern| Error { syndrome: kind.syndrome_change(pattern), pattern });
        // Neighbouring errors between two protected bits of a voice frame look alike: guess the middle one.
        let errors: Vec<_> = all
            .chunk_by(|a, b| a.syndrome == b.syndrome)
            .map(|alike| alike[alike.len() / 2])
            .filter(|error| error.syndrome != 0)
            .collect();
        let mut order: Vec<_> = (0..errors.len() as u8).collect();
        let mut random = fastrand::Rng::with_seed(0);
        let sets = (0..if kind == Kind::Data { DATA_SETS } else { VOICE_SETS }).map(|_| {
            random.shuffle(&mut order);
            Set::new(&errors, &order)
        });
        Self { sets: sets.collect(), errors }
    }
}

/// The nearest frames of a kind, if one lies within `most_errors` of a coded word.
pub(super) fn decode(kind: Kind, coded: Word, most_errors: u8) -> Reception {
    static DECODERS: [OnceLock<Decoder>; 2] = [const { OnceLock::new() }; 2];
    let Decoder { errors, sets } = DECODERS[kind as usize].get_or_init(|| Decoder::new(kind));
    let syndrome = kind.syndrome(coded);
    let mut reception = Reception::lost();
    for (tried, set) in sets.iter().enumerate() {
        let limit = reception.errors().map_or(most_errors, |best| best + MARGIN).into();
        // Each further error makes a lucky set rarer by about a third.
        if tried as u64 > 3_u64.pow(limit + 1) >> limit {
            break;
        }
        let mut consider = |combination: u128, other: Option<u8>| {
            let count = combination.count_ones() + u32::from(other.is_some());
            if count <= limit {
                let chosen = ones(combination).map(|pivot| set.pivots[pivot]).chain(other);
                let corrected = chosen.fold(coded, |word, index| word ^ errors[usize::from(index)].pattern);
                reception
                    .offer(Candidate { frame: kind.frame(kind.information(corrected)), errors: count as u8 });
            }
        };
        let solution = set.solve(syndrome);
        consider(solution, None);
        for (&other, equivalent) in set.others.iter().zip(&set.equivalents) {
            let combination = solution ^ equivalent;
            if (combination as u64).count_ones() < limit {
                consider(combination, Some(other));
            }
        }
    }
    reception
}
