#![no_main]

use r6dc_fuzz::{i3, write_seeds};

libfuzzer_sys::fuzz_target!(init: write_seeds("i3", i3::seeds()), |input: &[u8]| i3::check(input));
