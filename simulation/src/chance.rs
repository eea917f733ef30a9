//! Every random choice of a run.

use std::{ops::Range, time::Duration};

pub(crate) struct Chance(fastrand::Rng);

impl Chance {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn number(&mut self) -> u32 {
        self.0.u32(..)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.usize(..limit)
    }

    pub fn percent(&mut self, share: u8) -> bool {
        self.0.u8(..100) < share
    }

    /// Of a list that is not empty.
    pub fn of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn any<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<_> = items.into_iter().collect();
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    pub fn millis(&mut self, range: Range<u64>) -> Duration {
        Duration::from_millis(self.0.u64(range))
    }

    /// Up to `longest`, and as often short as long. Integers alone, so that every machine draws the same.
    pub fn span(&mut self, longest: Duration) -> Duration {
        let limit = (longest.as_millis() as u64 >> self.below(8)).max(2);
        self.millis(1..limit)
    }

    /// The wait for something that happens every `mean`, often in bursts.
    pub fn pause(&mut self, mean: Duration) -> Duration {
        self.span(mean * 8)
    }
}
