//! For each target, a `check` that panics at a fault, and the `seeds` that its search starts from.

pub mod air;
pub mod i1;
pub mod i3;
pub mod import;
pub mod scenario;
mod stream;

use std::{fs, path::Path};

/// Writes into the corpus that `cargo fuzz run` gives the target, before libFuzzer reads it.
pub fn write_seeds(target: &str, seeds: Vec<Vec<u8>>) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).expect("the corpus folder can be made");
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).expect("the corpus folder is writable");
    }
}

/// Cuts an input into records, each behind an octet that gives its length.
fn records(mut input: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = usize::from(*input.split_off_first()?);
        input.split_off(..length.min(input.len()))
    })
}

fn record(content: &[u8]) -> Vec<u8> {
    [&[u8::try_from(content.len()).expect("a seed's record is short")], content].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_each(seeds: Vec<Vec<u8>>, check: fn(&[u8])) {
        assert!(!seeds.is_empty());
        seeds.iter().for_each(|seed| check(seed));
    }

    #[test]
    fn every_seed_passes_its_check() {
        check_each(air::seeds(), air::check);
        check_each(i1::seeds(), i1::check);
        check_each(i3::seeds(), i3::check);
        check_each(import::seeds(), import::check);
        check_each(scenario::seeds(), scenario::check);
    }
}
