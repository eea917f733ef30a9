//! What every cell tells its terminals (5.1).

use std::time::{Duration, Instant};

use r6dc_air::{
    bearer::{Downlink, Tti},
    message::{CellDetails, ConnectedCell, GroupList, RadioParameters, SystemInfo, TalkGroupEntry, Tsdu},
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
            self.links.send_to_cell(cell.id, &self.group_list(cell.id));
        }
        self.timers.set(Timer::GroupList, now + self.config.timers.d720);
    }

    /// All that a cell repeats about its group communications.
    pub(super) fn cell_broadcast(&self, cell: CellId) -> Vec<Tsdu> {
        std::iter::once(self.group_list(cell)).chain(self.activations_in(cell)).collect()
    }

    fn system_info(&self, now: Instant, cell_id: CellId) -> Tsdu {
        let halves = now.duration_since(self.started).as_secs() / SYSTEM_INFO_PERIOD.as_secs();
        let cell = ConnectedCell {
            roam: false,
            exp: false,
            ecch: false,
            atta: false,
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
            u_ch_scrambling: 0,
            radio: RadioParameters::default(),
            system_time: 0,
            min_reg_class: 0,
            min_service_class: 0,
            superframe_cpt: (halves / 2 % 4096) as u16,
        };
        Tsdu::DSystemInfo {
            info: SystemInfo {
                mode: SystemMode::Normal,
                bch: halves % 2 == 1,
                details: CellDetails::Connected(cell),
            },
        }
    }

    fn group_list(&self, cell: CellId) -> Tsdu {
        let here = self.coverages.iter().filter(|(_, cells)| cells.contains(&cell));
        let talk_groups =
            here.map(|(id, _)| TalkGroupEntry { coverage_id: id.get(), neighbouring_cell: 0 }).collect();
        Tsdu::DGroupList { list: GroupList { revision: 1, talk_groups, ..GroupList::default() } }
    }
}
