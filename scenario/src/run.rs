//! The course of a scenario, whichever clock and centre it runs with.

use std::time::{Duration, Instant};

use r6dc_service::earliest;
use serde::Serialize;
use serde_json::{Value, json};

use crate::{
    Check, Progress, Report, Scenario, ScenarioError, Verdict,
    expectation::{Subject, Watch},
    load::Generator,
    world::World,
};

/// How often states are held against the expectations. A shorter one may be missed.
const SAMPLING: Duration = Duration::from_millis(100);
/// From when all is connected to the start: the centre learns the configuration and joins its groups.
const SETTLING: Duration = Duration::from_secs(3);
const GATES_PATIENCE: Duration = Duration::from_secs(120);

/// The other end of R6, and the clock that goes with it.
pub(crate) trait Centre {
    /// Gives the time, which is `deadline` at the latest unless the machine lags.
    fn wait(&mut self, deadline: Instant) -> Instant;
    /// Carries messages both ways, and says whether there were any.
    fn exchange(&mut self, now: Instant, world: &mut World, tap: &mut Tap) -> bool;
    fn is_connected(&self) -> bool;
    /// `None` for a centre that is not ours.
    fn state(&self) -> Option<Value>;
}

/// Sees every R6 message.
#[derive(Default)]
pub(crate) struct Tap<'a> {
    watches: Vec<Watch<'a>>,
    /// `None` before the start.
    elapsed: Option<Duration>,
    messages: u64,
}

impl<'a> Tap<'a> {
    fn open_watches(&mut self) -> impl Iterator<Item = &mut Watch<'a>> {
        let elapsed = self.elapsed;
        self.watches
            .iter_mut()
            .filter(move |watch| elapsed.is_some_and(|it| watch.expectation.window.contains(&it)))
    }

    pub fn see(&mut self, name: &str, message: &impl Serialize) {
        self.messages += 1;
        for watch in self
            .open_watches()
            .filter(|watch| matches!(&watch.expectation.subject, Subject::R6(own) if own == name))
        {
            watch.see(&[json!(message)]);
        }
    }

    fn sample(&mut self, world: &World, centre: &impl Centre) {
        let mut state = None;
        for watch in self.open_watches() {
            match &watch.expectation.subject {
                Subject::Centre(list) => {
                    let state = state.get_or_insert_with(|| centre.state().unwrap_or_default());
                    watch.see(state[list].as_array().map_or(&[], Vec::as_slice));
                }
                subject => watch.see(subject.state(&world.simulator).as_slice()),
            }
        }
    }
}

fn advance(deadline: Option<Instant>, now: Instant, world: &mut World, centre: &mut impl Centre) -> Instant {
    let next = earliest([deadline, world.poll_timeout()]).unwrap_or(now);
    let now = centre.wait(next.max(now + Duration::from_micros(100)));
    world.handle_timeout(now);
    now
}

fn settle(now: Instant, world: &mut World, centre: &mut impl Centre, tap: &mut Tap) {
    while world.exchange(now) | centre.exchange(now, world, tap) {}
}

/// Gives the time of the start.
fn prepare(
    mut now: Instant,
    patience: Duration,
    world: &mut World,
    centre: &mut impl Centre,
) -> Result<Instant, ScenarioError> {
    let (began, mut start) = (now, None);
    while start.is_none_or(|start| now < start) {
        settle(now, world, centre, &mut Tap::default());
        match (centre.is_connected(), world.gates_are_registered()) {
            (true, true) => _ = start.get_or_insert(now + SETTLING),
            (false, _) if now - began > patience => {
                return Err(ScenarioError::Run(format!(
                    "no centre connected within {} s",
                    patience.as_secs()
                )));
            }
            (_, false) if now - began > GATES_PATIENCE + patience => {
                return Err(ScenarioError::Run(
                    "the gates did not register; check their cells and subscriptions".into(),
                ));
            }
            _ => start = None,
        }
        now = advance(None, now, world, centre);
    }
    Ok(now)
}

pub(crate) fn run(
    scenario: &Scenario,
    now: Instant,
    patience: Duration,
    mut world: World,
    mut centre: impl Centre,
    mut progress: impl FnMut(Progress),
) -> Result<Report, ScenarioError> {
    let start = prepare(now, patience, &mut world, &mut centre)?;
    progress(Progress::Started);
    let (watches, beyond): (Vec<_>, Vec<_>) =
        (scenario.expectations.iter().map(Watch::new)).partition(|watch| {
            !matches!(watch.expectation.subject, Subject::Centre(_)) || centre.state().is_some()
        });
    let skip = |watch: &Watch| {
        watch.check(Duration::ZERO, Verdict::Skip, Some("only a virtual run sees into the centre".into()))
    };
    let (mut checks, mut shown): (Vec<_>, _) = (beyond.iter().map(skip).collect(), 0);
    let mut tap = Tap { watches, ..Tap::default() };
    let mut load = Generator::new(start, &scenario.load, &scenario.network);
    let (mut steps, mut now, mut next_sample, mut tenths) =
        (scenario.steps.iter().peekable(), start, start, 1);
    loop {
        let at = now - start;
        tap.elapsed = Some(at);
        while let Some(step) = steps.next_if(|step| step.at <= at) {
            progress(Progress::Step { at, summary: &step.summary });
            if let Err(error) = world.perform(now, &step.deed) {
                let (name, detail) = (format!("step {}", step.summary), Some(error.to_string()));
                checks.push(Check { name, line: step.line, at, verdict: Verdict::Fail, detail });
            }
        }
        load.handle_timeout(now, &mut world.simulator);
        settle(now, &mut world, &mut centre, &mut tap);
        if now >= next_sample || at >= scenario.length {
            next_sample = now + SAMPLING;
            tap.sample(&world, &centre);
            tap.watches.retain(|watch| watch.decide(at).map(|check| checks.push(check)).is_none());
        }
        checks[std::mem::replace(&mut shown, checks.len())..]
            .iter()
            .for_each(|it| progress(Progress::Checked(it)));
        if at >= scenario.length {
            break;
        }
        if at >= scenario.length * tenths / 10 {
            tenths += 1;
            progress(Progress::Elapsed { at, of: scenario.length });
        }
        let deadline =
            earliest([steps.peek().map(|step| start + step.at), load.poll_timeout(), Some(next_sample)]);
        now = advance(deadline, now, &mut world, &mut centre);
    }
    checks.sort_by_key(|check| check.line);
    Ok(Report {
        name: scenario.name.clone(),
        length: scenario.length,
        checks,
        random_actions: load.actions,
        transmissions_heard: world.simulator.radios().map(|radio| radio.heard).sum(),
        r6_messages: tap.messages,
    })
}
