//! The inputs that concern the centre as a whole: its board, its alarms and the reports of the DPS.

use std::{net::SocketAddr, time::Instant};

use r6dc_tetrapol::Scope;

use super::Dcs;
use crate::{
    Alarm, ChannelId, ForwardId, ForwardView, IntercomId, IntercomView, NewForward, NewIntercom, NewPatch,
    PatchId, PatchView, Refusal, Speaker, UserId,
    board::{Board, Mark},
    context::Context,
};

impl Dcs {
    /// Makes a patch, or replaces the one named. Its members are joined for as long as it stands.
    pub fn set_patch(
        &mut self,
        now: Instant,
        id: Option<PatchId>,
        new: NewPatch,
    ) -> Result<PatchView, Refusal> {
        let id = self.with_board(now, |board, cx| board.set_patch(cx, id, new))?;
        self.board.patch(id).cloned()
    }

    pub fn remove_patch(&mut self, now: Instant, id: PatchId) -> Result<(), Refusal> {
        self.with_board(now, |board, cx| board.remove_patch(cx, id))
    }

    pub fn add_forward(&mut self, now: Instant, new: NewForward) -> Result<ForwardView, Refusal> {
        self.with_board(now, |board, cx| board.add_forward(cx, new))
    }

    pub fn remove_forward(&mut self, now: Instant, id: ForwardId) -> Result<(), Refusal> {
        self.with_board(now, |board, cx| board.remove_forward(cx, id))
    }

    /// A dispatcher's position is present under this name, until [`Dcs::forget`].
    pub fn attend(&mut self, now: Instant, user: UserId, name: String, organisations: Scope) {
        self.with_board(now, |board, cx| board.attend(cx, user.into(), name, organisations));
        self.set_attended(now, true);
    }

    pub fn open_intercom(&mut self, now: Instant, new: NewIntercom) -> Result<IntercomView, Refusal> {
        self.with_board(now, |board, cx| board.open_intercom(cx, new))
    }

    pub fn end_intercom(&mut self, now: Instant, id: IntercomId) -> Result<(), Refusal> {
        self.with_board(now, |board, cx| board.end_intercom(cx, id))
    }

    /// The DPS has given the floor of a channel to a position or a patch, or to neither.
    pub fn handle_floor(&mut self, channel: ChannelId, speaker: Option<Speaker>) {
        self.board.set_floor(&mut self.cx, channel, speaker);
    }

    /// The DPS has begun or ceased to hear a gate (PAS 0001-5-4, 6.1.4).
    pub fn handle_circuit(&mut self, now: Instant, circuit: SocketAddr, alive: bool) {
        if self.cx.circuits.contains_key(&circuit) {
            self.cx.circuits_alive.insert(circuit, alive);
            self.with_all(now, |network, cx| network.circuit_reported(cx, circuit));
        }
    }

    pub fn raise_alarm(&mut self, now: Instant, alarm: Alarm) {
        self.cx.now = now;
        self.cx.raise_alarm(alarm);
    }

    pub fn clear_alarm(&mut self, id: &str) {
        self.cx.clear_alarm(id);
    }

    pub(super) fn with_board<T>(
        &mut self,
        now: Instant,
        act: impl FnOnce(&mut Board, &mut Context) -> T,
    ) -> T {
        self.cx.now = now;
        let mark = Mark::of(&self.cx);
        let outcome = act(&mut self.board, &mut self.cx);
        self.settle_board(mark);
        outcome
    }

    /// The board and the networks answer each other until neither has anything new.
    pub(super) fn settle_board(&mut self, mut mark: Mark) {
        while let Some(needed) = self.board.settle(&mut self.cx, mark) {
            mark = Mark::of(&self.cx);
            for network in &mut self.networks {
                if network.keep_joined(&needed) {
                    network.settle(&mut self.cx);
                }
            }
        }
    }
}
