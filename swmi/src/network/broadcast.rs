//! What every cell tells its terminals (5.1).

use std::time::{Duration, Instant};

use r6dc_air::{
    bearer::{ChannelId, Downlink, Tti},
    message::{
        CellDetails, ConnectedCell, GroupList, IsolatedCell, RadioParameters, SystemInfo, TalkGroupEntry,
        Tsdu,
    },
};
use r6dc_tetrapol::{CellId, SystemMode};

use super::{Network, Timer};

/// 5.1.2: twice in each superframe of 4 s.
const SYSTEM_INFO_PERIOD: Duration = Duration::from_secs(2);

impl Network {
    pub(super) fn bn_id(&self) -> u8 {
        (self.config.base_network % 255) as u8 + 1
    }

    pub(super) fn greet(&mut self, now: Instant, tti: Tti, cell: CellId) {
        self.links.send_to_terminal(tti, Downlink::Control(self.system_info(now, cell)));
    }

    pub(super) fn broadcast_system_info(&mut self, now: Instant) {
        for cell in &self.config.cells {
            self.links.send_to_cell(cell.id, &self.system_info(now, cell.id));
        }
        self.timers.set(Timer::SystemInfo, now + SYSTEM_INFO_PERIOD);
    }

    pub(super) fn broadcast_group_lists(&mut self, now: Instant) {
        for cell in &self.config.cells {
            for tsdu in self.lists(cell.id) {
                self.links.repeat_in_cell(cell.id, &tsdu);
            }
        }
        self.timers.set(Timer::GroupList, now + self.config.timers.d720);
    }

    /// A channel was set up or released in these cells.
    pub(super) fn revise_lists(&mut self, cells: &[CellId]) {
        self.revision = self.revision % 7 + 1;
        for &cell in cells {
            for tsdu in self.lists(cell) {
                self.links.send_to_cell(cell, &tsdu);
            }
        }
    }

    /// All that a cell repeats about its group communications.
    pub(super) fn cell_broadcast(&self, cell: CellId) -> Vec<Tsdu> {
        self.lists(cell).into_iter().chain(self.activations_in(cell)).collect()
    }

    pub(super) fn system_info(&self, now: Instant, cell_id: CellId) -> Tsdu {
        let halves = now.duration_since(self.started).as_secs() / SYSTEM_INFO_PERIOD.as_secs();
        let (mode, bch) = (self.mode(cell_id), halves % 2 == 1);
        // 5.1.2.8: neighbouring cells differ.
        let u_ch_scrambling = (cell_id.get() % 127) as u8 + 1;
        if mode != SystemMode::Normal {
            let cell = IsolatedCell {
                cell_id,
                bn_id: self.bn_id(),
                u_ch_scrambling,
                radio: RadioParameters::default(),
                band: 0,
                channel_id: self
                    .cells
                    .get(&cell_id)
                    .and_then(|cell| cell.fallback_channel)
                    .unwrap_or(ChannelId::MIN),
            };
            return Tsdu::DSystemInfo {
                info: SystemInfo { mode, bch, details: CellDetails::Isolated(cell) },
            };
        }
        let cell = ConnectedCell {
            roam: false,
            exp: false,
            ecch: false,
            atta: true,
            spare: false,
            mux_type: 0,
            sim: false,
            dc: false,
            country_code: 0,
            network: 0,
            version: 0,
            loc_mode: 1,
            loc_id: 0,
            bn_id: self.bn_id(),
            cell_id,
            cell_bn: self.config.base_network.into(),
            u_ch_scrambling,
            radio: RadioParameters::default(),
            system_time: 0,
            min_reg_class: 0,
            min_service_class: 0,
            superframe_cpt: (halves / 2 % 4096) as u16,
        };
        Tsdu::DSystemInfo { info: SystemInfo { mode, bch, details: CellDetails::Connected(cell) } }
    }

    /// The compositions come first, so that a terminal knows its rights when it reads the list.
    fn lists(&self, cell: CellId) -> Vec<Tsdu> {
        if !self.connected(cell, cell) {
            return Vec::new();
        }
        let here = self.coverages.iter().filter(|(_, cells)| cells.contains(&cell));
        let talk_groups =
            here.map(|(id, _)| TalkGroupEntry { coverage_id: id.get(), neighbouring_cell: 0 }).collect();
        let open = self.open_channels.iter().filter(|(_, channel)| channel.cells.contains(&cell));
        let emergency =
            self.emergency_channels.keys().filter(|&&it| self.emergency_coverage(it).contains(&cell));
        let list = GroupList {
            revision: self.revision,
            talk_groups,
            emergency: emergency.map(|&it| it.into()).collect(),
            open_channels: open.clone().map(|(&id, channel)| channel.entry(id)).collect(),
            ..GroupList::default()
        };
        open.filter_map(|(&id, channel)| channel.composition(id)).chain([Tsdu::DGroupList { list }]).collect()
    }
}
