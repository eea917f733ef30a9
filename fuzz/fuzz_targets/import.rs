#![no_main]

use r6dc_fuzz::{import, write_seeds};

libfuzzer_sys::fuzz_target!(init: write_seeds("import", import::seeds()), |input: &[u8]| import::check(input));
