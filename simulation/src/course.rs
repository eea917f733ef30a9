//! A run is a series of rounds: a storm of traffic and faults, a calm in which all must come right, and a test of
//! every wanted channel.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    time::Duration,
};

use r6dc_dcs::State;

use crate::{
    Invariant, Report, Simulation,
    checks::Listener,
    faults::Fault,
    people::Desk,
    region::{GROUPS, RADIOS, channel_of},
    world::{Trace, World},
};

/// From the end of the faults until every wanted channel has its gate again. An answer that was lost costs the
/// 30 s of `guards.setup`.
const CHANNELS_BACK: Duration = Duration::from_secs(60);
/// And until all else is in order. A message may wait 30 s for its next attempt, behind others.
const ALL_SETTLED: Duration = Duration::from_secs(300);
/// In seconds: the mean time between actions, that between faults, and the longest storm.
const PACES: [(u32, u32, u64); 4] = [(1, 5, 60), (2, 20, 180), (10, 30, 600), (60, 120, 3600)];
const SECOND: Duration = Duration::from_secs(1);

pub(crate) fn run(simulation: Simulation, trace: Option<Trace>) -> Report {
    let mut world = World::new(simulation.seed, simulation.bug, trace);
    let rounds = catch_unwind(AssertUnwindSafe(|| {
        (0..world.desks.len()).for_each(|desk| world.change_group(desk));
        while world.is_sound() && world.elapsed() < simulation.length {
            world.storm();
            world.calm();
            world.test_channels();
        }
    }));
    if let Err(panic) = rounds {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        world.violate(Invariant::Alive, format!("a part has panicked: {}", text.unwrap_or_default()));
    }
    world.finish()
}

impl World {
    /// Each storm has its own pace and its own few kinds of fault, so that no kind always hides another.
    fn storm(&mut self) {
        let share = self.chance.of(&[15, 40, 100]);
        let kinds: Vec<_> = Fault::ALL.into_iter().filter(|_| self.chance.percent(share)).collect();
        let (acts, faults, length) =
            self.chance.of(if self.region.is_hectic { &PACES[..2] } else { &PACES[..] });
        let end = self.now + self.chance.millis(1000..length * 1000);
        let (mut next_act, mut next_fault, mut next_start) =
            (self.now, self.now + self.chance.pause(SECOND * faults), end);
        while self.now < end && self.is_sound() {
            self.run_until(next_act.min(next_fault).min(next_start).min(end));
            if next_start <= self.now {
                next_start = end;
                self.start_dac();
                self.start_centre();
            }
            if next_act <= self.now {
                next_act = self.now + self.chance.pause(SECOND * acts);
                self.let_somebody_act();
            }
            if next_fault <= self.now {
                next_fault = self.now + self.chance.pause(SECOND * faults);
                // The worst time for a fault is just after somebody has asked for something.
                if self.chance.percent(50) {
                    self.let_somebody_act();
                    let moment = self.chance.span(SECOND * 2) - Duration::from_millis(1);
                    self.run_for(moment);
                }
                let restart = self.chance.any(&kinds).and_then(|fault| self.cause(*fault));
                next_start = next_start.min(restart.unwrap_or(end));
            }
        }
    }

    fn let_somebody_act(&mut self) {
        match self.chance.percent(50) {
            true => self.let_a_radio_act(),
            false => _ = self.let_a_dispatcher_act(),
        }
    }

    fn state(&self) -> State {
        self.centre.as_ref().map(|centre| centre.dcs.state()).unwrap_or_default()
    }

    fn calm(&mut self) {
        self.end_faults();
        let (began, mut is_back, mut settled_for) = (self.now, false, 0);
        // Twice, so that nothing is still on its way.
        while settled_for < 2 && self.is_sound() {
            self.let_dispatchers_wind_down(&self.state());
            self.let_radios_wind_down();
            self.run_for(SECOND);
            self.note_what_radios_got();
            let (state, time) = (self.state(), self.now - began);
            match self.missing_channel(&state) {
                _ if is_back => {}
                Some(detail) if time > CHANNELS_BACK => self.violate(Invariant::ChannelsReturn, detail),
                Some(_) => {}
                None => {
                    is_back = true;
                    self.report.slowest_recovery_seconds =
                        self.report.slowest_recovery_seconds.max(time.as_secs_f64());
                }
            }
            let restless = self
                .restless_radio()
                .map(|radio| (Invariant::GatesAgree, format!("this does not come to rest: {radio:?}")));
            match self.unsettled(&state).or(restless) {
                Some((invariant, detail)) if time > ALL_SETTLED => self.violate(invariant, detail),
                None if state.patches.is_empty() && !self.desks.iter().any(Desk::is_pressing) => {
                    settled_for += 1
                }
                _ => settled_for = 0,
            }
        }
        self.close_abandoned_lines();
        self.forget_junctions();
        self.checks.ledger.close_round();
    }

    /// Speech passes both ways on each talkgroup that a dispatcher listens to.
    fn test_channels(&mut self) {
        for (group, radio) in GROUPS.into_iter().zip(RADIOS) {
            let channel = channel_of(group);
            let desks: Vec<_> =
                (0..self.desks.len()).filter(|desk| self.desks[*desk].groups.contains(&channel)).collect();
            let Some(&first) = desks.first().filter(|_| self.is_sound()) else { continue };
            let up = self.talk(radio, 25);
            let is_heard = |world: &Self| {
                desks.iter().all(|desk| world.checks.audience.listeners(up).contains(&Listener::Desk(*desk)))
            };
            if !self.wait_for(is_heard) {
                return self.violate(
                    Invariant::ChannelsReturn,
                    format!("not every dispatcher hears {radio} on {channel}"),
                );
            }
            self.run_for(SECOND * 2);
            // A direct-mode radio's sounds are traced at its proxy, so its own count shows the rest of the way.
            let count = |world: &Self| {
                world.network.radio(radio).ok().filter(|it| it.gateway.is_some()).map(|it| it.heard)
            };
            let before = count(self);
            let down = self.press_ptt(first, channel.clone(), SECOND / 2);
            if !self.wait_for(|world| {
                down.is_some_and(|tag| world.checks.audience.listeners(tag).contains(&Listener::Radio(radio)))
                    && (before.is_none() || count(world) > before)
            }) {
                return self.violate(
                    Invariant::ChannelsReturn,
                    format!("{radio} does not hear the dispatcher on {channel}"),
                );
            }
            self.run_for(SECOND);
        }
    }

    /// A cell with few channels may keep a talker waiting until another group's hang time is over.
    fn wait_for(&mut self, holds: impl Fn(&Self) -> bool) -> bool {
        (0..100).any(|_| {
            self.run_for(SECOND / 10);
            holds(self)
        })
    }
}
