//! An access handler (4.3.2.1): what is active in its cell (5.10.3.1), and its mode (6.2).

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use r6dc_air::terminal::Access;
use r6dc_r6::i3::{ConfigObject, DacMessage, GateId, HandlerInfo, TrunkId};
use r6dc_tetrapol::{GroupCall, SystemMode};

use crate::{config::HandlerConfig, outbox::Outbox, tally::Tally};

/// How long each stage of a change waits for the slowest gate.
const PATIENCE: Duration = Duration::from_secs(3);
/// On the air, a gate registers in turn with every radio of its cell.
const PATIENCE_ON_AIR: Duration = Duration::from_secs(20);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The gates lose their registrations. None is reported back yet.
    Emptying,
    /// They return. The new mode and the lists wait for them.
    Filling,
}

/// A change of mode that makes every gate register anew (6.2.2.2, 6.2.3).
#[derive(Debug)]
struct Change {
    stage: Stage,
    deadline: Instant,
    awaited: BTreeSet<GateId>,
}

#[derive(Debug)]
pub(crate) struct Handler {
    pub info: HandlerInfo,
    pub bearer: Access,
    pub trunks: Vec<TrunkId>,
    /// The gates that the DCS knows as registered.
    present: BTreeSet<GateId>,
    change: Option<Change>,
    active: Tally<GroupCall>,
}

impl Handler {
    pub fn new(config: &HandlerConfig) -> Self {
        let HandlerConfig { id, name, cell, access, wired } = config.clone();
        let is_on_air = access == r6dc_r6::i3::Access::Radio && !wired;
        Self {
            info: HandlerInfo { id, name, access, cell, mode: SystemMode::Normal },
            bearer: if is_on_air { Access::Radio } else { Access::Line },
            trunks: Vec::new(),
            present: BTreeSet::new(),
            change: None,
            active: Tally::default(),
        }
    }

    fn patience(&self) -> Duration {
        if self.bearer == Access::Radio { PATIENCE_ON_AIR } else { PATIENCE }
    }

    /// One gate saw an activation begin or end. The DCS hears of it once for the handler (5.10.3.1).
    pub fn count_activity(&mut self, out: &mut Outbox, call: GroupCall, active: bool, encrypted: bool) {
        if if active { self.active.add(call) } else { self.active.remove(call) } {
            out.send(DacMessage::AhActivationInd { handler: self.info.id, call, active, encrypted });
        }
    }

    pub fn present(&self) -> impl Iterator<Item = GateId> {
        self.present.iter().copied()
    }

    pub fn set_present(&mut self, gate: GateId, present: bool) {
        if present {
            self.present.insert(gate);
        } else {
            self.present.remove(&gate);
        }
    }

    /// A present gate is in `mode`; `knows_lists` says whether it has learnt its groups there.
    pub fn follow_gate(
        &mut self,
        out: &mut Outbox,
        gate: GateId,
        mode: SystemMode,
        knows_lists: impl Fn() -> bool,
    ) {
        match &mut self.change {
            Some(Change { stage: Stage::Filling, awaited, .. }) if knows_lists() => {
                awaited.remove(&gate);
            }
            // One gate speaks for all, so that a line that lags cannot bring back an old mode.
            None if self.present.first() == Some(&gate) => self.follow_mode(out, mode),
            _ => {}
        }
    }

    /// A present gate leaves `mode` in a way that needs a new registration.
    pub fn begin_change(&mut self, now: Instant, out: &mut Outbox, mode: SystemMode) {
        let mut awaited = match self.change.take() {
            Some(change) if change.stage == Stage::Emptying => {
                self.change = Some(change);
                return;
            }
            Some(change) => change.awaited,
            None => {
                self.follow_mode(out, mode);
                BTreeSet::new()
            }
        };
        awaited.extend(self.present());
        self.change = Some(Change { stage: Stage::Emptying, deadline: now + self.patience(), awaited });
    }

    pub fn is_changing(&self) -> bool {
        self.change.is_some()
    }

    pub fn is_emptying(&self) -> bool {
        self.change.as_ref().is_some_and(|change| change.stage == Stage::Emptying)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.change.as_ref().map(|change| change.deadline)
    }

    /// The stage of the change, if it has nobody left to wait for or has waited enough.
    pub fn finished_stage(&self, now: Instant) -> Option<Stage> {
        let Change { stage, deadline, awaited } = self.change.as_ref()?;
        let missing = if *stage == Stage::Emptying { &self.present } else { awaited };
        (missing.is_empty() || *deadline <= now).then_some(*stage)
    }

    pub fn begin_filling(&mut self, now: Instant) {
        let deadline = now + self.patience();
        if let Some(change) = &mut self.change {
            (change.stage, change.deadline) = (Stage::Filling, deadline);
        }
    }

    /// `mode` is absent when no gate came back to tell it.
    pub fn end_change(&mut self, out: &mut Outbox, mode: Option<SystemMode>) {
        self.change = None;
        if let Some(mode) = mode {
            self.follow_mode(out, mode);
        }
    }

    fn follow_mode(&mut self, out: &mut Outbox, mode: SystemMode) {
        // 6.2.1
        let mode = if mode == SystemMode::Fbm1 { SystemMode::Normal } else { mode };
        if std::mem::replace(&mut self.info.mode, mode) != mode {
            let objects = vec![ConfigObject::Handler(self.info.clone())];
            out.send(DacMessage::ConfigurationInd { query: None, objects });
        }
    }
}
