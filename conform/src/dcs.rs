//! The cases against a DCS. We play a scripted DAC, and a dispatcher where the centre's API is at hand.

mod bench;
mod cases;
mod centre;
mod dac;
mod region;
#[cfg(test)]
mod tests;

use std::{
    net::{Ipv4Addr, SocketAddr},
    time::Duration,
};

use futures_util::{StreamExt, stream};
use r6dc_r6::i3::LinkTimers;
use r6dc_service::{Seconds, net::listen_tcp};
use reqwest::Method;
use tokio::net::{TcpListener, lookup_host};

pub(crate) use self::cases::CASES;
use self::{
    bench::Bench,
    centre::{Api, OwnCentre},
};
use crate::{
    CaseReport, Filter, Report, RunError,
    case::{Case, Stop, run_case, run_cases},
};

/// A brisk keep-alive, with margins that a loaded machine can keep.
const OWN_TIMERS: LinkTimers =
    LinkTimers { t100: Seconds::from_millis(500), t101: Seconds::from_secs(10), t102: Seconds::from_secs(5) };
/// Each case has a centre of its own, so that those that wait for a timer overlap.
const OWN_CENTRES: usize = 8;
const PATIENCE: Duration = Duration::from_secs(20);

/// Fails the case unless a condition holds.
macro_rules! require {
    ($condition:expr, $($detail:tt)+) => {
        if !$condition {
            return Err($crate::case::Stop::Fail(format!($($detail)+)));
        }
    };
}
pub(crate) use require;

#[derive(Debug, Clone)]
pub struct Options {
    /// Where to listen for the DCS. Without it, our own centre is tested.
    pub address: Option<String>,
    pub filter: Filter,
    /// The centre's API. Without it, the cases that need a dispatcher are skipped.
    pub api: Option<ApiAccess>,
    /// How long the DCS has to make its first connection.
    pub wait: Duration,
    /// The keep-alive that the DCS is set to.
    pub timers: LinkTimers,
}

impl Default for Options {
    fn default() -> Self {
        let wait = Duration::from_secs(30);
        Self { address: None, filter: Filter::default(), api: None, wait, timers: LinkTimers::default() }
    }
}

#[derive(Clone)]
pub struct ApiAccess {
    pub url: String,
    pub token: String,
}

impl std::fmt::Debug for ApiAccess {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ApiAccess").field("url", &self.url).finish_non_exhaustive()
    }
}

/// Runs the chosen cases, and shows each to `progress` in the order of the clauses.
pub async fn run(options: Options, mut progress: impl FnMut(&CaseReport)) -> Result<Report, RunError> {
    let cases = options.filter.select(CASES)?;
    if let Some(address) = &options.address {
        let resolved = lookup_host(address.trim()).await.ok().and_then(|mut found| found.next());
        let resolved = resolved.ok_or_else(|| {
            setup(format!("{address:?} is not an address to listen on, such as 0.0.0.0:7106"))
        })?;
        return against_peer(listen(resolved).await?, &options, &cases, progress).await;
    }
    if options.api.is_some() {
        return Err(setup("the API of another centre needs an address to listen on for its DCS"));
    }
    let numbered =
        cases.into_iter().enumerate().map(|(at, case)| async move { (at, against_our_own(case).await) });
    let mut running = stream::iter(numbered.collect::<Vec<_>>()).buffer_unordered(OWN_CENTRES);
    let (mut report, mut early) = (Report::default(), std::collections::BTreeMap::new());
    while let Some((at, result)) = running.next().await {
        early.insert(at, result?);
        while let Some(result) = early.remove(&report.cases.len()) {
            progress(&result);
            report.cases.push(result);
        }
    }
    Ok(report)
}

fn setup(fault: impl ToString) -> RunError {
    RunError::Setup(fault.to_string())
}

async fn listen(address: SocketAddr) -> Result<(TcpListener, SocketAddr), RunError> {
    listen_tcp("the scripted DAC", address).await.map_err(setup)
}

async fn against_our_own(case: &Case<Bench>) -> Result<CaseReport, RunError> {
    let (listener, address) = listen((Ipv4Addr::LOCALHOST, 0).into()).await?;
    let centre = OwnCentre::start(address, OWN_TIMERS).await.map_err(setup)?;
    let mut bench = Bench::new(listener, Some(centre.api.clone()), OWN_TIMERS, PATIENCE)?;
    let report = run_case(&mut bench, case).await;
    centre.stop().await.map_err(setup)?;
    Ok(report)
}

async fn against_peer(
    (listener, address): (TcpListener, SocketAddr),
    options: &Options,
    cases: &[&Case<Bench>],
    progress: impl FnMut(&CaseReport),
) -> Result<Report, RunError> {
    let api = options.api.as_ref().map(|api| Api::new(&api.url, &api.token)).transpose().map_err(setup)?;
    if let Some(api) = api.clone() {
        match api.request(Method::GET, "state".into(), serde_json::Value::Null).await {
            Ok((status, _)) if status.is_success() => {}
            Ok((status, _)) => {
                return Err(setup(format!("the centre's API answers {status}: check the URL and the token")));
            }
            Err(Stop::Fail(fault) | Stop::Skip(fault)) => return Err(setup(fault)),
        }
    }
    let mut bench = Bench::new(listener, api, options.timers, PATIENCE)?;
    if !bench.await_peer(options.wait).await {
        let wait = options.wait;
        return Err(setup(format!(
            "no DCS connected to {address} within {wait:?}: give it that address as its DAC"
        )));
    }
    Ok(run_cases(&mut bench, cases, progress).await)
}
