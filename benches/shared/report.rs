//! The Markdown tables.

use std::time::Duration;

#[derive(Default)]
pub struct Report {
    targets: Vec<String>,
    programs: Vec<String>,
    missed: usize,
}

impl Report {
    /// `met` is `None` when the peer that the target names was not measured.
    pub fn target(&mut self, measure: &str, target: &str, measured: &str, met: Option<bool>) {
        let verdict = met.map_or("not compared", |met| if met { "met" } else { "**missed**" });
        self.missed += usize::from(met == Some(false));
        self.targets.push(format!("| {measure} | {target} | {measured} | {verdict} |"));
    }

    pub fn missed(&self) -> usize {
        self.missed
    }

    pub fn program(&mut self, cells: [String; 6]) {
        self.programs.push(format!("| {} |", cells.join(" | ")));
    }

    pub fn print(&self) {
        println!("\n| Measure | Target | Measured | Result |\n| --- | --- | --- | --- |");
        self.targets.iter().for_each(|row| println!("{row}"));
        if !self.programs.is_empty() {
            println!(
                "\n| 20 × 10 | CPU µs a frame (range) | Intact frames | Delay p50, ms | p99 | Memory, MB |"
            );
            println!("| --- | --- | --- | --- | --- | --- |");
            self.programs.iter().for_each(|row| println!("{row}"));
        }
        let load = std::fs::read_to_string("/proc/loadavg").unwrap_or_default();
        println!("\nLoad average at the end: {}", load.split(' ').next().unwrap_or_default());
    }
}

/// By nearest rank. Not a number when there are no values, which meets no target.
pub fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get((sorted.len() * percent).div_ceil(100).saturating_sub(1)).copied().unwrap_or(f64::NAN)
}

pub fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
