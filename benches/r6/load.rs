//! The user of the DCS: it dials, hangs up on connection, and checks every call.

use std::collections::{HashSet, VecDeque};

use anyhow::{Result, bail, ensure};
use r6dc_dcs::{CallId, CallState, Dial, Event};
use r6dc_tetrapol::Address;

use crate::region::{self, CALLS_AT_ONCE};

pub enum Step {
    Dial(Dial),
    HangUp(CallId),
}

pub struct Load {
    to_dial: u32,
    in_progress: usize,
    /// The one that has rested longest comes first.
    idle_radios: VecDeque<Address>,
    connected: HashSet<CallId>,
    to_hang_up: VecDeque<CallId>,
}

impl Load {
    pub fn new(calls: u32) -> Self {
        Self {
            to_dial: calls,
            in_progress: 0,
            idle_radios: region::radios().collect(),
            connected: HashSet::new(),
            to_hang_up: VecDeque::new(),
        }
    }

    /// A busy radio is dialled again. Any other failure spoils the run.
    pub fn handle_event(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::CallUpdated { call } if call.state == CallState::Connected => {
                self.to_hang_up.extend(self.connected.insert(call.id).then_some(call.id));
            }
            Event::CallUpdated { call } if call.state == CallState::Ended => {
                let ended_with = |code| call.cause.as_ref().is_some_and(|cause| cause.code == code);
                match self.connected.remove(&call.id) {
                    // The radio's last call is still being released, over another gate's line.
                    false if ended_with("called_terminal_busy") => self.to_dial += 1,
                    connected => ensure!(connected && ended_with("call_over"), "a call failed: {call:?}"),
                }
                self.in_progress -= 1;
                self.idle_radios.extend(&call.to);
            }
            Event::Resync => bail!("events were lost"),
            _ => {}
        }
        Ok(())
    }

    pub fn poll_step(&mut self) -> Option<Step> {
        if let Some(call) = self.to_hang_up.pop_front() {
            return Some(Step::HangUp(call));
        }
        if self.to_dial == 0 || self.in_progress == CALLS_AT_ONCE {
            return None;
        }
        let to = vec![self.idle_radios.pop_front()?];
        self.to_dial -= 1;
        self.in_progress += 1;
        Some(Step::Dial(Dial { to, ..Dial::default() }))
    }

    pub fn is_done(&self) -> bool {
        self.to_dial == 0 && self.in_progress == 0
    }
}
