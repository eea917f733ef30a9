//! Lee and Brickell's information-set decoding. It suits any linear code, and so also ours together with all
//! that the channel coding adds to it.

use super::protection::Parameters;

/// A try succeeds if at most one wrong bit lies in the places of its basis.
const TRIES: usize = 64;

/// Up to 192 bits as they are sent, with the parameters that they stand for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Word {
    bits: [u64; 3],
    parameters: Parameters,
}

impl Word {
    pub fn new(octets: &[u8], parameters: Parameters) -> Self {
        let mut bits = [0; 3];
        for (index, &octet) in octets.iter().enumerate() {
            bits[index / 8] |= u64::from(octet) << (index % 8 * 8);
        }
        Self { bits, parameters }
    }

    fn has(&self, place: u8) -> bool {
        self.bits[usize::from(place / 64)] >> (place % 64) & 1 == 1
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (a, b) = (&self.bits, &other.bits);
        Self { bits: [a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2]], parameters: self.parameters ^ other.parameters }
    }

    pub fn weight(&self) -> u32 {
        self.bits[0].count_ones() + self.bits[1].count_ones() + self.bits[2].count_ones()
    }
}

/// Finds the speech nearest to what was received.
#[derive(Debug)]
pub(super) struct Corrector {
    /// Each is a basis of the code in which every word has one place that no other has set.
    bases: Vec<Vec<(u8, Word)>>,
}

impl Corrector {
    /// `basis` spans the code.
    pub fn new(basis: Vec<Word>) -> Self {
        let mut basis: Vec<(u8, Word)> = basis.into_iter().map(|word| (0, word)).collect();
        let mut places: Vec<u8> = (0..192).collect();
        let mut random = fastrand::Rng::with_seed(0);
        let next_basis = |_| {
            random.shuffle(&mut places);
            for index in 0..basis.len() {
                let pivot = basis[index].1;
                let Some(&place) = places.iter().find(|&&place| pivot.has(place)) else { continue };
                for (_, word) in basis.iter_mut().filter(|(_, word)| word.has(place)) {
                    *word = word.plus(&pivot);
                }
                basis[index] = (place, pivot);
            }
            basis.clone()
        };
        Self { bases: (0..TRIES).map(next_basis).collect() }
    }

    pub fn correct(&self, received: Word, most_errors: u32) -> Option<Parameters> {
        self.bases.iter().find_map(|basis| {
            let named = basis.iter().filter(|(place, _)| received.has(*place));
            let errors = named.fold(received, |rest, (_, word)| rest.plus(word));
            let mut guesses = std::iter::once(errors).chain(basis.iter().map(|(_, word)| errors.plus(word)));
            guesses.find(|errors| errors.weight() <= most_errors).map(|errors| errors.parameters)
        })
    }
}
