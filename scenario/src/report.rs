//! What a run shows on the way, and what it found.

use std::{fmt, net::SocketAddr, time::Duration};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    Fail,
    Skip,
}

/// An expectation, or a step that could not be taken.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    pub name: String,
    pub line: usize,
    /// When it was decided.
    pub at: Duration,
    pub verdict: Verdict,
    pub detail: Option<String>,
}

/// Its `Display` is a line for the user.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Progress<'a> {
    Listening(SocketAddr),
    /// The centre is connected and the gates are registered.
    Started,
    Step {
        at: Duration,
        summary: &'a str,
    },
    Checked(&'a Check),
    /// Comes at each tenth of the scenario.
    Elapsed {
        at: Duration,
        of: Duration,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    pub name: String,
    pub length: Duration,
    /// In the order of the file.
    pub checks: Vec<Check>,
    /// What the random load made the radios do.
    pub random_actions: u64,
    /// Transmissions heard to their end, summed over the radios.
    pub transmissions_heard: u64,
    pub r6_messages: u64,
}

struct Clock(Duration);

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.0.as_secs();
        write!(
            f,
            "{}:{:02}:{:02}.{}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60,
            self.0.subsec_millis() / 100
        )
    }
}

impl fmt::Display for Progress<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Listening(address) => write!(f, "Waiting for a centre to connect to {address}"),
            Self::Started => write!(f, "{}  start", Clock(Duration::ZERO)),
            Self::Step { at, summary } => write!(f, "{}  step  {summary}", Clock(at)),
            Self::Elapsed { at, of } => write!(f, "{}  {:.0}%", Clock(at), 100.0 * at.div_duration_f64(of)),
            Self::Checked(Check { name, line, at, verdict, detail }) => {
                let verdict = ["pass", "FAIL", "skip"][*verdict as usize];
                write!(f, "{}  {verdict}  {name}", Clock(*at))?;
                detail.iter().try_for_each(|detail| write!(f, "\n{:17}line {line}: {detail}", ""))
            }
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [passed, failed, skipped] =
            [Verdict::Pass, Verdict::Fail, Verdict::Skip].map(|it| self.count(it));
        write!(f, "{}: {passed} passed, {failed} failed, {skipped} skipped", self.name)
    }
}

impl Report {
    pub fn count(&self, verdict: Verdict) -> usize {
        self.checks.iter().filter(|check| check.verdict == verdict).count()
    }

    pub fn junit(&self) -> String {
        let (name, [failures, skipped]) =
            (xml(&self.name), [Verdict::Fail, Verdict::Skip].map(|it| self.count(it)));
        let totals = format!(
            r#"tests="{}" failures="{failures}" errors="0" time="{}""#,
            self.checks.len(),
            self.length.as_secs_f64()
        );
        let mut text = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite name=\"{name}\" {totals} skipped=\"{skipped}\">\n"
        );
        for Check { name: case, line, verdict, detail, .. } in &self.checks {
            let message = xml(&format!("line {line}: {}", detail.as_deref().unwrap_or_default()));
            let outcome = match verdict {
                Verdict::Pass => String::new(),
                Verdict::Fail => format!(r#"<failure message="{message}"/>"#),
                Verdict::Skip => format!(r#"<skipped message="{message}"/>"#),
            };
            text +=
                &format!("    <testcase classname=\"{name}\" name=\"{}\">{outcome}</testcase>\n", xml(case));
        }
        text + "  </testsuite>\n</testsuites>\n"
    }
}

/// XML has no way to hold most control characters.
fn xml(text: &str) -> String {
    quick_xml::escape::escape(
        text.replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " "),
    )
    .into_owned()
}
