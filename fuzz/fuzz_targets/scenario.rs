#![no_main]

use r6dc_fuzz::{scenario, write_seeds};

libfuzzer_sys::fuzz_target!(init: write_seeds("scenario", scenario::seeds()), |input: &[u8]| scenario::check(input));
