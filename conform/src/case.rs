//! Cases, and the runner that takes them in turn.

use std::{fmt, io, time::Duration};

use futures_util::future::BoxFuture;

use crate::{CaseReport, Report, Verdict};

/// No case, with its preparation, takes longer.
const LONGEST_CASE: Duration = Duration::from_secs(180);

/// Why a run could not take place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    #[error("cannot reach the {peer} at {address}: {cause}")]
    Unreachable { peer: &'static str, address: String, cause: io::Error },
    #[error("no case belongs to clause {0}")]
    UnknownClause(String),
    #[error("{0}")]
    Setup(String),
}

/// Why a case did not pass.
#[derive(Debug, Clone)]
pub(crate) enum Stop {
    Fail(String),
    Skip(String),
}

pub(crate) type Outcome<T = ()> = Result<T, Stop>;

impl Stop {
    pub fn mismatch(expected: impl fmt::Display, came: impl fmt::Display) -> Self {
        Self::Fail(format!("expected: {expected}\ncame: {came}"))
    }

    pub fn skip(reason: impl Into<String>) -> Self {
        Self::Skip(reason.into())
    }
}

/// Fails unless `came` equals `expected`. `what` names the value.
pub(crate) fn same<T: PartialEq + fmt::Debug>(what: &str, came: T, expected: T) -> Outcome {
    if came == expected {
        return Ok(());
    }
    Err(Stop::mismatch(format_args!("{what} {expected:?}"), format_args!("{came:?}")))
}

pub(crate) struct Case<B> {
    pub clause: &'static str,
    /// The name of its function, which the report spells with spaces.
    pub function: &'static str,
    pub run: for<'a> fn(&'a mut B) -> BoxFuture<'a, Outcome>,
}

impl<B> Case<B> {
    pub fn name(&self) -> String {
        self.function.replace('_', " ")
    }
}

/// Makes a slice of cases from `"clause" function,` pairs, each an `async fn(&mut Bench) -> Outcome`.
macro_rules! cases {
    ($($clause:literal $function:ident,)*) => {
        &[$($crate::case::Case {
            clause: $clause,
            function: stringify!($function),
            run: |bench| Box::pin($function(bench)),
        }),*]
    };
}
pub(crate) use cases;

/// What the cases of one run work on.
pub(crate) trait Bench {
    /// Brings the peer to where a case starts.
    async fn prepare(&mut self) -> Outcome;
    /// Undoes what the case left, whatever its outcome.
    async fn tidy(&mut self) -> Outcome;
    /// The names of the messages that crossed the wire since the last call.
    fn take_messages(&mut self) -> Vec<&'static str>;
}

/// Chooses cases by clause: `5.8.2` takes 5.8.2 and all under it. Without clauses it takes every case.
#[derive(Debug, Clone, Default)]
pub struct Filter(Vec<String>);

impl Filter {
    pub fn new(clauses: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(clauses.into_iter().map(|clause| clause.as_ref().trim().trim_end_matches('.').into()).collect())
    }

    /// The chosen cases, in the order of their clauses.
    pub(crate) fn select<'a, B>(&self, groups: &[&'a [Case<B>]]) -> Result<Vec<&'a Case<B>>, RunError> {
        let mut cases: Vec<_> = groups.iter().copied().flatten().collect();
        if let Some(idle) = self.0.iter().find(|wanted| !cases.iter().any(|case| under(case.clause, wanted)))
        {
            return Err(RunError::UnknownClause(format!("{idle:?}")));
        }
        cases.retain(|case| self.0.is_empty() || self.0.iter().any(|wanted| under(case.clause, wanted)));
        cases.sort_by_cached_key(|case| {
            let (part, clause) = case.clause.rsplit_once(':').unwrap_or(("", case.clause));
            (part, clause.split('.').map(|n| n.parse::<u8>().ok()).collect::<Vec<_>>())
        });
        Ok(cases)
    }
}

pub(crate) fn under(clause: &str, parent: &str) -> bool {
    clause.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Runs one case. The bench is tidied even after a failure.
pub(crate) async fn run_case<B: Bench>(bench: &mut B, case: &Case<B>) -> CaseReport {
    let attempt = async {
        bench.prepare().await.map_err(|stop| during("before the case", stop))?;
        (case.run)(bench).await
    };
    let outcome = tokio::time::timeout(LONGEST_CASE, attempt)
        .await
        .unwrap_or_else(|_| Err(Stop::mismatch(format_args!("an end within {LONGEST_CASE:?}"), "none")));
    let messages = bench.take_messages();
    let tidied = bench.tidy().await.map_err(|stop| during("while restoring the peer after the case", stop));
    bench.take_messages();
    let (result, detail) = match (outcome, tidied) {
        (Err(Stop::Fail(detail)), _) | (_, Err(Stop::Fail(detail))) => (Verdict::Fail, Some(detail)),
        (Err(Stop::Skip(reason)), _) => (Verdict::Skip, Some(reason)),
        (Ok(()), _) => (Verdict::Pass, None),
    };
    CaseReport { clause: case.clause, name: case.name(), result, detail, messages }
}

/// Runs `cases` in turn, and shows each to `progress` as it ends.
pub(crate) async fn run_cases<B: Bench>(
    bench: &mut B,
    cases: &[&Case<B>],
    mut progress: impl FnMut(&CaseReport),
) -> Report {
    let mut report = Report::default();
    for case in cases {
        let result = run_case(bench, case).await;
        progress(&result);
        report.cases.push(result);
    }
    report
}

fn during(when: &str, stop: Stop) -> Stop {
    match stop {
        Stop::Fail(detail) => Stop::Fail(format!("{when}:\n{detail}")),
        skip @ Stop::Skip(_) => skip,
    }
}
