//! The cost of a large fleet on the radio bearer, with the DAC and our call control, on one thread.

use std::{fmt::Write, path::Path, time::Instant};

use r6dc_scenario::{Progress, Scenario};

const RADIOS_IN_A_CELL: u32 = 40;
/// A district has its own coverage and talkgroups.
const CELLS_IN_A_DISTRICT: u32 = 5;
const GROUPS_IN_A_DISTRICT: u32 = 4;
const SECONDS: u32 = 120;
const LINE_CELL: u32 = 1000;

fn scenario(radios: u32) -> Result<String, std::fmt::Error> {
    let mut text = format!(
        r#"name = "Fleet"
        seconds = {SECONDS}
        load = {{ talk = {}, statuses = {}, radio_calls = {radios}, call_seconds = 20 }}
        dispatcher.listen = [0, 1, 2, 3]
        [dac]
        handlers = [{{ id = 1, cell = {LINE_CELL}, access = "line" }}]
        organisations = [{{ id = 1, serves = 0 }}]
        trunks = [{{ id = 1, handler = 1, organisation = 1 }}]
        gates = [{{ trunk = 1, first_id = 1, first_address = "101900001", count = 16 }}]
        [network]
        base_network = 101
        [[network.cell]]
        id = {LINE_CELL}
        line = true
        [[network.subscriber]]
        address = "101900001"
        count = 16
        groups = [0, 1, 2, 3]
        implicit_address = "101900000"
        "#,
        12 * radios,
        4 * radios,
    );
    for district in 0..radios / RADIOS_IN_A_CELL / CELLS_IN_A_DISTRICT {
        let cells: Vec<_> =
            (0..CELLS_IN_A_DISTRICT).map(|cell| district * CELLS_IN_A_DISTRICT + cell).collect();
        let (coverage, covered) = (district + 1, [&cells[..], &[LINE_CELL]].concat());
        writeln!(text, "[[network.coverage]]\nid = {coverage}\ncells = {covered:?}")?;
        for cell in &cells {
            writeln!(
                text,
                "[[network.cell]]\nid = {cell}\nchannels = 8\nposition = [{}, {}]",
                cell % 5 * 10,
                district * 10
            )?;
        }
        for rank in 0..GROUPS_IN_A_DISTRICT {
            let (group, count) =
                (district * GROUPS_IN_A_DISTRICT + rank, RADIOS_IN_A_CELL / GROUPS_IN_A_DISTRICT);
            writeln!(text, "[[network.group]]\nid = {group}\ncoverage = {coverage}")?;
            for cell in &cells {
                let range = format!(
                    "address = '{}'\ncount = {count}",
                    101_500_000 + cell * RADIOS_IN_A_CELL + rank * count
                );
                writeln!(text, "[[network.subscriber]]\n{range}\ngroups = [{group}]")?;
                writeln!(text, "[[radio]]\n{range}\ncell = {cell}\ngroup = {group}\nservice = 'fire'")?;
            }
        }
    }
    Ok(text)
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next())?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!(
        "| Radios | Cells | Share of one core | µs a radio and second | Peak MB | Start, s | Transmissions heard |"
    );
    for radios in [200, 600, 1000, 2000] {
        let scenario = Scenario::parse(scenario(radios)?.as_bytes(), Path::new("."))?;
        let (began, mut started) = (Instant::now(), Instant::now());
        let report = scenario.run_virtually(|progress| {
            if matches!(progress, Progress::Started) {
                started = Instant::now();
            }
        })?;
        let share = started.elapsed().as_secs_f64() / f64::from(SECONDS);
        println!(
            "| {radios} | {} | {:.1}% | {:.0} | {:.0} | {:.1} | {} |",
            radios / RADIOS_IN_A_CELL,
            100.0 * share,
            1e6 * share / f64::from(radios),
            peak_megabytes().unwrap_or(f64::NAN),
            (started - began).as_secs_f64(),
            report.transmissions_heard,
        );
    }
    Ok(())
}
