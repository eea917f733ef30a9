//! The run against a DAC. It plays the DCS and the DPS.

mod bench;
mod cases;
mod choices;
mod dps;
mod own;
mod radios;
mod site;
mod speech;
mod steps;
#[cfg(test)]
mod tests;

use std::{fmt, str::FromStr, time::Duration};

use r6dc_tetrapol::OpenChannelId;

pub(crate) use self::cases::CASES;
use self::{bench::Bench, own::OwnDac};
use crate::{CaseReport, Filter, Report, RunError, Verdict, case::run_case};

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Host and port. Without it the run starts our own DAC and network.
    pub address: Option<String>,
    pub simulator: Option<Simulator>,
    pub filter: Filter,
    /// How long to wait for each message that is due.
    pub patience: Duration,
    pub channels: Channels,
    /// Allows the cases that change what R6 cannot read back: PTT priorities and key modifiers.
    pub overwrite_settings: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            address: None,
            simulator: None,
            filter: Filter::default(),
            patience: Duration::from_secs(10),
            channels: Channels::DEMO,
            overwrite_settings: false,
        }
    }
}

/// The control API of the simulated network behind the DAC.
#[derive(Clone)]
pub struct Simulator {
    pub url: String,
    pub token: String,
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator").field("url", &self.url).finish_non_exhaustive()
    }
}

/// Open channels that the run may set up. R6 lists only those that are set up already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Channels {
    first: OpenChannelId,
    second: OpenChannelId,
    merging: OpenChannelId,
    crisis: OpenChannelId,
}

impl Channels {
    pub const DEMO: Self = {
        const fn id(number: u8) -> OpenChannelId {
            OpenChannelId::new(number).expect("the number is in range")
        }
        Self { first: id(1), second: id(2), merging: id(10), crisis: id(20) }
    };
}

impl FromStr for Channels {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let ids: Option<Vec<_>> =
            text.split(',').map(|id| OpenChannelId::new(id.trim().parse().ok()?)).collect();
        match ids.as_deref() {
            Some(&[first, second, merging, crisis]) if first != second => {
                Ok(Self { first, second, merging, crisis })
            }
            _ => {
                Err("give four numbers from 1 to 254: two ordinary channels, a merging one and a crisis one")
            }
        }
    }
}

/// Runs the cases, and shows each to `progress` as it ends.
pub async fn run(mut options: Options, mut progress: impl FnMut(&CaseReport)) -> Result<Report, RunError> {
    let cases = options.filter.select(CASES)?;
    let (own, address) = match options.address.clone() {
        Some(address) => (None, address),
        None => {
            let own = OwnDac::start().await?;
            let address = own.address.to_string();
            (options.simulator, options.overwrite_settings) = (Some(own.simulator.clone()), true);
            (Some(own), address)
        }
    };
    let mut bench = Bench::open(&address, options).await?;
    if own.is_some() {
        own::wait_for_gates(&bench).await?;
    }
    let mut report = Report::default();
    for case in cases {
        let mut result = run_case(&mut bench, case).await;
        // Our own DAC has all that the cases need, so a lack is a fault.
        if own.is_some() && result.result == Verdict::Skip {
            result.result = Verdict::Fail;
        }
        progress(&result);
        report.cases.push(result);
    }
    Ok(report)
}
