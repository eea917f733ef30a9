//! Choosing a cell (PAS 0001-1-3, 6.1), and a control channel in it (4.1.2). The thresholds are our own.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use r6dc_tetrapol::{CellId, GroupCall, SystemMode};

use super::{Event, Role, Terminal, registration::Registration};
use crate::message::{Cause, CellDetails, ConnectedCell, GroupList, Neighbours};

/// S_R02: by how many dB another cell must be better.
const HYSTERESIS: i16 = 6;
/// What the preferred coverage is worth, in dB. It outweighs the preferred base network (6.1.5.2.4).
const PREFERRED_COVERAGE: i16 = 30;
const PREFERRED_BASE_NETWORK: i16 = 10;
const CONNECTED_CELL: i16 = 20;
/// How long a cell that is not for this terminal is passed over.
const BARRING: Duration = Duration::from_secs(60);

#[derive(Debug, Default)]
pub(super) struct Roaming {
    pub neighbours: Neighbours,
    pub list: GroupList,
    /// The cell that has been better since then.
    better: Option<(CellId, Instant)>,
    barred: BTreeMap<CellId, Instant>,
    is_at_home: bool,
    is_held_back: bool,
    /// It is held back by its class alone.
    pub is_delayed: bool,
    /// That of the cell in which it registered; 0 is none (5.1.2.5).
    location_area: u8,
    /// It has come from another cell of that area, and has yet to hear this one.
    is_arriving: bool,
    /// `None` until the cell has described its extended control channels.
    control_channel: Option<u8>,
}

impl Terminal {
    /// The cell that it is camped on.
    pub fn cell(&self) -> CellId {
        self.config.cell
    }

    /// Whether its cell does not let it ask for a registration.
    pub fn is_held_back(&self) -> bool {
        self.roaming.is_held_back
    }

    /// 0 is the main control channel, and the extended ones follow.
    pub fn control_channel(&self) -> u8 {
        self.roaming.control_channel.unwrap_or(0)
    }

    /// The signal of each cell that can be heard, in dB above its access threshold. Give it about once a second.
    pub fn handle_measurements(&mut self, now: Instant, levels: &[(CellId, i16)]) {
        self.roaming.barred.retain(|_, until| now < *until);
        let usable =
            levels.iter().filter(|(cell, level)| *level >= 0 && !self.roaming.barred.contains_key(cell));
        let own = usable.clone().find(|(cell, _)| *cell == self.config.cell);
        // Reselection looks at the adjacent cells, and selection at all.
        let is_open = own.is_none() || self.cell_mode == SystemMode::Fbm32;
        let rivals = usable.filter(|(cell, _)| *cell != self.config.cell).filter_map(|&(cell, level)| {
            Some((level + self.merit_of_neighbour(cell).or(is_open.then_some(CONNECTED_CELL))?, cell))
        });
        let bar = own.map(|(_, level)| level + self.own_merit() + HYSTERESIS);
        let Some((_, best)) = rivals.max().filter(|(score, _)| Some(*score) > bar) else {
            self.roaming.better = None;
            return;
        };
        let since = self.roaming.better.filter(|(cell, _)| *cell == best).map_or(now, |(_, since)| since);
        self.roaming.better = Some((best, since));
        // 6.1.6. There is no handover, so a call holds the terminal for as long as its cell can be heard.
        let is_held =
            own.is_some() && (self.call.is_some() || self.request.is_some() || self.circuit.is_pressed());
        if now >= since + self.config.timers.t_r04 && !is_held {
            self.reselect(now, best);
        }
    }

    fn reselect(&mut self, now: Instant, cell: CellId) {
        let Roaming { barred, neighbours, location_area, is_at_home, .. } = std::mem::take(&mut self.roaming);
        let ids = neighbours.cell_ids.iter().flatten();
        let is_in_area = ids.zip(&neighbours.cells).any(|(id, neighbour)| *id == cell && neighbour.loc);
        let is_free = self.call.is_none() && self.request.is_none() && self.check_service().is_ok();
        self.config.cell = cell;
        self.roaming = Roaming { barred, ..Roaming::default() };
        if !(is_in_area && is_free && self.cell_mode == SystemMode::Normal) {
            return self.relink(now);
        }
        (self.roaming.location_area, self.roaming.is_at_home, self.roaming.is_arriving) =
            (location_area, is_at_home, true);
        self.forget_activations();
        self.leave_group_channel(now, Cause::COMMUNICATION_CHANGE);
        self.link_deadline = Some(now + self.config.timers.link_silence);
    }

    /// 5.3.1.1. To attach in the new cell is our own choice: it spares the network paging the whole area.
    pub(super) fn arrive(&mut self, now: Instant, details: &CellDetails) {
        if !std::mem::take(&mut self.roaming.is_arriving) {
            return;
        }
        let area = self.roaming.location_area;
        match details {
            CellDetails::Connected(cell)
                if cell.loc_id == area && (self.may_register_in(now, cell) || self.roaming.is_delayed) =>
            {
                (self.roaming.is_held_back, self.roaming.is_delayed) = (false, false);
                self.attach();
                self.renew_subscription();
            }
            _ => self.lose_registration(now, Registration::Listening),
        }
    }

    fn own_merit(&self) -> i16 {
        merit(
            self.neighbours_in_coverage().is_some(),
            self.roaming.is_at_home,
            self.cell_mode < SystemMode::Fbm31,
        )
    }

    fn merit_of_neighbour(&self, cell: CellId) -> Option<i16> {
        let Neighbours { cell_ids, cell_bns, .. } = &self.roaming.neighbours;
        let place = cell_ids.as_ref()?.iter().position(|other| *other == cell)?;
        let home = u32::from(self.config.address.base_network());
        let is_covered =
            self.neighbours_in_coverage().is_some_and(|cells| place < 12 && cells >> place & 1 == 1);
        Some(merit(is_covered, cell_bns.as_ref().is_some_and(|it| it.get(place) == Some(&home)), true))
    }

    /// A bit for each neighbour that carries the selection, if this cell does (6.1.3.3).
    fn neighbours_in_coverage(&self) -> Option<u16> {
        let GroupList { talk_groups, open_channels, .. } = &self.roaming.list;
        match self.selected()? {
            GroupCall::Talkgroup(talkgroup) => talk_groups
                .iter()
                .find(|it| it.coverage_id == talkgroup.coverage.get())
                .map(|it| it.neighbouring_cell),
            GroupCall::OpenChannel(id) => {
                open_channels.iter().find(|it| it.coverage_id == id.get()).map(|it| it.neighbouring_cell)
            }
            GroupCall::Emergency(_) => None,
        }
    }

    /// Whether the terminal may ask to register here and now (5.3.1.2; PAS 0001-1-3, 6.1.5.2).
    pub(super) fn may_register_in(&mut self, now: Instant, cell: &ConnectedCell) -> bool {
        (self.roaming.location_area, self.roaming.is_delayed) = (cell.loc_id, false);
        self.roaming.is_at_home = cell.cell_bn == u32::from(self.config.address.base_network());
        if cell.exp && !self.config.experimental || cell.roam && !self.roaming.is_at_home {
            self.roaming.barred.insert(self.config.cell, now + BARRING);
            self.roaming.is_held_back = true;
            return false;
        }
        self.roaming.is_held_back = !self.is_forced && cell.min_reg_class > self.config.registration_class;
        self.roaming.is_delayed = self.roaming.is_held_back;
        let awaits_description =
            cell.ecch && self.uses_extended_channels() && self.roaming.control_channel.is_none();
        !awaits_description && !self.roaming.is_held_back
    }

    fn uses_extended_channels(&self) -> bool {
        self.is_on_radio() && self.config.role == Role::Radio
    }

    pub(super) fn on_ecch_description(&mut self, now: Instant, main_is_excluded: bool, count: usize) {
        if !self.uses_extended_channels() {
            return;
        }
        let (digits, before) = ((self.config.serial % 100) as usize, self.control_channel());
        let channel = match digits.checked_rem(count).filter(|_| main_is_excluded) {
            Some(rank) => 1 + rank,
            None => digits % (count + 1),
        };
        self.roaming.control_channel = Some(channel as u8);
        if self.control_channel() != before {
            self.relink(now);
        }
    }

    fn relink(&mut self, now: Instant) {
        self.handle_link_down(now);
        self.events.push_back(Event::Retuned);
    }
}

fn merit(is_covered: bool, is_at_home: bool, is_connected: bool) -> i16 {
    i16::from(is_covered) * PREFERRED_COVERAGE
        + i16::from(is_at_home) * PREFERRED_BASE_NETWORK
        + i16::from(is_connected) * CONNECTED_CELL
}
