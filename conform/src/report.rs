//! What a run found.

use std::fmt;

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Pass,
    Fail,
    Skip,
}

#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CaseReport {
    pub clause: &'static str,
    pub name: String,
    pub result: Verdict,
    /// What was expected and what came, or why the case was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// What crossed the wire, in order, in both directions.
    pub messages: Vec<&'static str>,
}

/// Its `Display` is the last line of a readable report.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub cases: Vec<CaseReport>,
}

impl Report {
    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = &CaseReport> {
        self.cases.iter().filter(move |case| case.result == verdict)
    }

    pub fn has_failures(&self) -> bool {
        self.with(Verdict::Fail).next().is_some()
    }
}

impl fmt::Display for CaseReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.result {
            Verdict::Pass => "pass",
            Verdict::Fail => "FAIL",
            Verdict::Skip => "skip",
        };
        write!(f, "{verdict}  {:<12} {}", self.clause, self.name)?;
        self.detail
            .iter()
            .flat_map(|detail| detail.lines())
            .try_for_each(|line| write!(f, "\n{:21}{line}", ""))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [passed, failed, skipped] =
            [Verdict::Pass, Verdict::Fail, Verdict::Skip].map(|verdict| self.with(verdict).count());
        write!(f, "{passed} passed, {failed} failed, {skipped} skipped")
    }
}
