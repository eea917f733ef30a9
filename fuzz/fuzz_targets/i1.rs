#![no_main]

use r6dc_fuzz::{i1, write_seeds};

libfuzzer_sys::fuzz_target!(init: write_seeds("i1", i1::seeds()), |input: &[u8]| i1::check(input));
