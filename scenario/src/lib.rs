//! Scenarios: a simulated network with its DAC, a timeline or a random load, and expectations that pass or fail.
//!
//! [`Scenario::run_virtually`] needs no socket and no clock. [`Scenario::run_live`] serves R6 to any centre.

mod desk;
mod expectation;
mod file;
mod live;
mod load;
mod report;
mod run;
#[cfg(test)]
mod tests;
mod world;

pub use file::{Scenario, ScenarioError};
pub use report::{Check, Progress, Report, Verdict};

/// The scenarios that come with the program: each one's name and file.
pub const SHIPPED: [(&str, &str); 3] = [
    ("ordinary-day", include_str!("../scenarios/ordinary-day.toml")),
    ("major-incident", include_str!("../scenarios/major-incident.toml")),
    ("site-failure", include_str!("../scenarios/site-failure.toml")),
];
