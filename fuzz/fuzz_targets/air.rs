#![no_main]

use r6dc_fuzz::{air, write_seeds};

libfuzzer_sys::fuzz_target!(init: write_seeds("air", air::seeds()), |input: &[u8]| air::check(input));
