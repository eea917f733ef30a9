//! Scenario files. Whatever follows the first `RIFF` is the content of every WAV file that the scenario names,
//! so no file is opened.

use std::io::{self, Cursor};

use hound::{SampleFormat, WavSpec, WavWriter};
use r6dc_scenario::{SHIPPED, Scenario, ScenarioError};

pub fn check(input: &[u8]) {
    let (file, wav) = input.split_at(input.windows(4).position(|it| it == b"RIFF").unwrap_or(input.len()));
    let wavs = |_: &str| if wav.is_empty() { Err(io::ErrorKind::NotFound.into()) } else { Ok(wav.to_vec()) };
    if let Err(ScenarioError::Invalid { line, problem }) = Scenario::parse_with(file, &wavs) {
        let line_ends = file.iter().filter(|byte| b"\r\n".contains(byte)).count();
        assert!((1..=line_ends + 1).contains(&line), "there is no line {line}: {problem}");
        assert!(!problem.is_empty());
    }
}

/// Each table of the shipped scenarios alone, since a short file is read much faster, and then each whole.
pub fn seeds() -> Vec<Vec<u8>> {
    const START: &str = "name = \"a\"\nseconds = 86400\n";
    let tables = SHIPPED.iter().flat_map(|(_, file)| file.split("\n[").skip(1));
    let mut seeds: Vec<Vec<u8>> = tables.map(|table| format!("{START}[{table}\n").into()).collect();
    seeds.extend(SHIPPED.map(|(_, file)| file.into()));
    let nested = |parent: &str, file: &str| {
        let lines = file.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let nest = |line: &str| match line.find(|letter| letter != '[') {
            Some(brackets @ 1..) => format!("{}{parent}.{}\n", &line[..brackets], &line[brackets..]),
            _ => format!("{line}\n"),
        };
        format!("{START}[{parent}]\n{}", lines.map(nest).collect::<String>())
    };
    seeds.push(nested("dac", r6dc_dac::EXAMPLE).into());
    let talk = format!("{START}[[step]]\nat = 1\nradio = \"101510001\"\ndo = \"talk\"\nwith.wav = \"a\"\n");
    for (sample_rate, channels) in [(8000, 1), (16_000, 2)] {
        let seed = [talk.as_bytes(), &wav(sample_rate, channels)].concat();
        seeds.push(seed);
    }
    seeds
}

fn wav(sample_rate: u32, channels: u16) -> Vec<u8> {
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 16, sample_format: SampleFormat::Int };
    let mut file = Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut file, spec).expect("the format is valid");
    (0..32_i16).for_each(|sample| writer.write_sample(sample * 1000).expect("memory takes it"));
    writer.finalize().expect("the samples fill their frames");
    file.into_inner()
}
