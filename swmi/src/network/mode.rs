//! Fallback modes: which cells can reach each other (5.1.2.1; PAS 0001-5-4, 5.8.2.14, 5.8.8 and 6.2).

use std::time::Instant;

use r6dc_air::{bearer::ChannelId, message::Cause};
use r6dc_tetrapol::{Address, CellId, SystemMode};

use super::{CellConfig, Network, NetworkConfig, pool::Pool, session::Owner};

/// D_GROUP_LIST has a bit for so many.
const MOST_NEIGHBOURS: usize = 12;

#[derive(Debug)]
pub(super) struct Cell {
    pub line: bool,
    switch: u8,
    base_network: u16,
    pub pool: Pool,
    /// The radio cells that overlap it, nearest first.
    pub neighbours: Vec<CellId>,
    pub umbrella: Option<CellId>,
    mode: SystemMode,
    /// Open while the cell is in FBM32.
    pub fallback_channel: Option<ChannelId>,
}

impl Cell {
    pub fn new(config: &CellConfig, network: &NetworkConfig) -> Self {
        let mut near = Vec::new();
        if let Some((_, own, reach)) = network.sites().find(|(id, ..)| *id == config.id) {
            near.extend(
                network
                    .sites()
                    .filter(|&(id, site, range)| id != config.id && own.distance(site) < reach + range),
            );
            near.sort_by(|a, b| own.distance(a.1).total_cmp(&own.distance(b.1)));
        }
        Self {
            line: config.line,
            switch: config.switch,
            base_network: config.base_network.unwrap_or(network.base_network),
            pool: Pool::new(config),
            neighbours: near.into_iter().take(MOST_NEIGHBOURS).map(|(id, ..)| id).collect(),
            umbrella: network.cells.iter().find(|it| it.covers.contains(&config.id)).map(|it| it.id),
            mode: SystemMode::Normal,
            fallback_channel: None,
        }
    }
}

impl Network {
    pub fn mode(&self, cell: CellId) -> SystemMode {
        self.cells.get(&cell).map_or(SystemMode::Normal, |cell| cell.mode)
    }

    pub(super) fn base_network(&self, cell: CellId) -> u16 {
        self.cells.get(&cell).map_or(self.config.base_network, |cell| cell.base_network)
    }

    /// Replaces the faults in force. Each cuts one cell off, or all of them. FBM1 always takes the whole
    /// network, FBM2 the cell's whole switch, and FBM32 no line cell.
    pub fn set_isolations(&mut self, now: Instant, isolations: &[(SystemMode, Option<CellId>)]) {
        let mode_of = |id: CellId, cell: &Cell| {
            let hits = |&&(mode, target): &&(SystemMode, Option<CellId>)| match (mode, target) {
                (SystemMode::Fbm32, _) if cell.line => false,
                (SystemMode::Fbm1, _) | (_, None) => true,
                (SystemMode::Fbm2, Some(target)) => self
                    .cells
                    .get(&target)
                    .is_some_and(|it| (it.base_network, it.switch) == (cell.base_network, cell.switch)),
                (_, Some(target)) => target == id,
            };
            isolations.iter().filter(hits).map(|(mode, _)| *mode).max().unwrap_or_default()
        };
        let modes = self.cells.iter().map(|(&id, cell)| (id, mode_of(id, cell)));
        let changed: Vec<_> = modes.filter(|&(id, mode)| self.mode(id) != mode).collect();
        if changed.is_empty() {
            return;
        }
        for &(id, mode) in &changed {
            self.set_mode(now, id, mode);
        }
        self.release_severed_calls(now);
        self.regroup_activations(now);
        for (id, _) in changed {
            self.links.send_to_cell(id, &self.system_info(now, id));
        }
        self.reconnect_emergency_channels(now);
        self.deliver_all_mail();
        for address in self
            .subscribers
            .iter()
            .filter(|(_, it)| it.location.is_some())
            .map(|(address, _)| *address)
            .collect::<Vec<_>>()
        {
            self.resume_orders(now, address);
        }
        self.settle(now);
    }

    fn set_mode(&mut self, now: Instant, id: CellId, mode: SystemMode) {
        let channel =
            (mode == SystemMode::Fbm32).then(|| self.open_session(now, Owner::Fallback(id)).ok()).flatten();
        channel.into_iter().for_each(|channel| self.links.carry(channel, vec![id]));
        let Some(cell) = self.cells.get_mut(&id) else { return };
        cell.mode = mode;
        if let Some(closed) = std::mem::replace(&mut cell.fallback_channel, channel) {
            self.close_session(closed);
        }
    }

    /// Whether speech and messages pass from one cell to another, or within one.
    pub(super) fn connected(&self, from: CellId, to: CellId) -> bool {
        let (Some(one), Some(other)) = (self.cells.get(&from), self.cells.get(&to)) else { return false };
        match one.mode.max(other.mode) {
            SystemMode::Normal => true,
            SystemMode::Fbm1 => one.base_network == other.base_network,
            SystemMode::Fbm2 => (one.base_network, one.switch) == (other.base_network, other.switch),
            SystemMode::Fbm31 => from == to,
            SystemMode::Fbm32 => false,
        }
    }

    /// Private calls and the set-up of channels need the radio switch.
    pub(super) fn check_switch(&self, cell: CellId) -> Result<(), Cause> {
        if self.mode(cell) < SystemMode::Fbm31 { Ok(()) } else { Err(Cause::NETWORK_EVENT) }
    }

    /// Whether two registered terminals can be in one private call.
    pub(super) fn can_call(&self, from: Address, to: Address) -> bool {
        let (Some(one), Some(other)) = (self.location(from), self.location(to)) else { return false };
        // A visitor's home is out of reach in every fallback mode.
        let known = |address: Address, cell| {
            self.mode(cell) == SystemMode::Normal || address.base_network() == self.base_network(cell)
        };
        self.check_switch(one.cell).is_ok()
            && self.connected(one.cell, other.cell)
            && known(from, one.cell)
            && known(to, other.cell)
    }
}
