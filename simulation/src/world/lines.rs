//! The gates' lines to the network.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use r6dc_air::bearer::{Downlink, Tti, Uplink};
use r6dc_dac::{Event, GateId};
use r6dc_service::earliest;

use super::{World, pipe::Pipe};

const RECONNECTION: Duration = Duration::from_millis(100);

#[derive(Debug, Clone, Copy)]
struct Line {
    gate: GateId,
    tti: Tti,
    /// Nothing passes, and neither end knows.
    is_half_open: bool,
}

#[derive(Default)]
pub(crate) struct Lines {
    open: Vec<Line>,
    opening: BTreeMap<GateId, Instant>,
    /// Those that the network still holds, though their gate has gone.
    abandoned: Vec<Tti>,
    /// When a fault last cut lines at the DAC. A gate drops what still reaches it in that moment.
    pub cut_at: Option<Instant>,
    up: Pipe<(Tti, Uplink)>,
    down: Pipe<(Tti, Downlink)>,
}

impl Lines {
    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.up.poll_timeout(), self.down.poll_timeout(), self.opening.values().min().copied()])
    }

    pub fn reopen(&mut self, gate: GateId, now: Instant) {
        self.opening.insert(gate, now + RECONNECTION);
    }

    pub fn stall(&mut self, until: Option<Instant>) {
        self.up.stall(until);
        self.down.stall(until);
    }

    pub fn leave_half_open(&mut self, gate: GateId) {
        self.open.iter_mut().filter(|line| line.gate == gate).for_each(|line| line.is_half_open = true);
    }

    pub fn is_any_half_open(&self) -> bool {
        self.open.iter().any(|line| line.is_half_open)
    }

    fn working(&self, is_it: impl Fn(&Line) -> bool) -> Option<Line> {
        self.open.iter().find(|line| is_it(line) && !line.is_half_open).copied()
    }
}

impl World {
    /// The network has gone, and its sockets have closed.
    pub(super) fn lose_all_lines(&mut self) {
        let old = std::mem::take(&mut self.lines);
        self.lines.opening = old.opening;
        for Line { gate, .. } in old.open {
            self.dac.iter_mut().for_each(|dac| dac.handle_line_down(self.now, gate));
            self.lines.reopen(gate, self.now);
        }
    }

    /// The DAC has gone.
    pub(super) fn abandon_lines(&mut self, closes_sockets: bool) {
        self.lines.opening.clear();
        self.lines.abandoned.extend(self.lines.open.drain(..).map(|line| line.tti));
        if closes_sockets {
            self.close_abandoned_lines();
        }
    }

    /// As TCP's own keep-alive does in the end.
    pub fn close_abandoned_lines(&mut self) {
        self.lines.abandoned.drain(..).for_each(|tti| self.network.close_line(self.now, tti));
    }

    fn restart_line(&mut self, gate: GateId) {
        for line in self.lines.open.extract_if(.., |line| line.gate == gate) {
            match line.is_half_open {
                true => self.lines.abandoned.push(line.tti),
                false => self.network.close_line(self.now, line.tti),
            }
        }
        self.dac.iter_mut().for_each(|dac| dac.handle_line_down(self.now, gate));
        self.lines.reopen(gate, self.now);
    }

    pub(super) fn carry_lines(&mut self) -> bool {
        let (now, mut has_moved) = (self.now, false);
        while let Some(sound) = self.network.poll_sound() {
            self.check_sound(&sound);
        }
        while let Some(downlink) = self.network.poll_transmit() {
            self.lines.down.push(now, downlink);
        }
        let Some(dac) = &mut self.dac else {
            self.lines.down.retain(|_| false);
            return false;
        };
        while let Some((gate, _)) = self.lines.opening.extract_if(.., |_, due| *due <= now).next() {
            self.lines.open.extend(self.network.open_line().map(|tti| Line {
                gate,
                tti,
                is_half_open: false,
            }));
            dac.handle_line_up(now, gate);
        }
        while let Some((tti, downlink)) = self.lines.down.pop(now) {
            if let Some(line) = self.lines.working(|line| line.tti == tti) {
                if self.lines.cut_at != Some(now) {
                    self.checks.ledger.note_downlink(&downlink);
                }
                dac.handle_downlink(now, line.gate, downlink);
            }
        }
        while let Some((gate, uplink)) = dac.poll_uplink() {
            self.lines.working(|line| line.gate == gate).into_iter().zip([uplink]).for_each(
                |(line, uplink)| {
                    self.lines.up.push(now, (line.tti, uplink));
                },
            );
        }
        let event = dac.poll_event();
        while let Some((tti, uplink)) = self.lines.up.pop(now) {
            has_moved = true;
            let Some(line) = self.lines.working(|line| line.tti == tti) else { continue };
            self.checks.ledger.note_uplink(&uplink);
            if self.network.handle_uplink(now, tti, uplink).is_err() {
                self.restart_line(line.gate);
            }
        }
        match event {
            Some(Event::RestartLine(gate)) => self.restart_line(gate),
            Some(event) => {
                self.trace(format_args!("the DAC ends the link: {event:?}"));
                self.close_i3_at_dac(true);
            }
            None => return has_moved,
        }
        true
    }
}
