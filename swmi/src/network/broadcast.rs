//! What every cell tells its terminals (5.1).

use std::time::{Duration, Instant};

use r6dc_air::{
    bearer::{ChannelId, Downlink, Tti},
    message::{
        CellDetails, ConnectedCell, GroupList, IsolatedCell, Neighbour, Neighbours, RadioParameters,
        SystemInfo, TalkGroupEntry, Tsdu,
    },
};
use r6dc_tetrapol::{CellId, SystemMode};

use super::{CellConfig, LocationArea, Network, Timer, session::data_channel};

/// 5.1.2: twice in each superframe of 4 s.
const SYSTEM_INFO_PERIOD: Duration = Duration::from_secs(2);

impl Network {
    pub(super) fn bn_id(&self, cell: CellId) -> u8 {
        (self.base_network(cell) % 255) as u8 + 1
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
            for tsdu in self.descriptions(cell).into_iter().chain(self.lists(cell.id)) {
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
                bn_id: self.bn_id(cell_id),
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
        let config = self.config.cell(cell_id);
        let cell = ConnectedCell {
            // Our own reading.
            roam: config.is_some_and(|it| it.filter_visitors),
            exp: config.is_some_and(|it| it.experimental),
            ecch: config.is_some_and(|it| it.extended_control_channels > 0),
            atta: true,
            spare: false,
            mux_type: 0,
            sim: false,
            dc: self.umbrella_over(cell_id).is_some(),
            country_code: 0,
            network: 0,
            version: 0,
            loc_mode: 1,
            loc_id: config.and_then(|it| it.location_area).map_or(0, LocationArea::get),
            bn_id: self.bn_id(cell_id),
            cell_id,
            cell_bn: self.base_network(cell_id).into(),
            u_ch_scrambling,
            radio: RadioParameters::default(),
            system_time: 0,
            min_reg_class: config.map_or(0, |it| it.registration_class.get()),
            min_service_class: 0,
            superframe_cpt: (halves / 2 % 4096) as u16,
        };
        Tsdu::DSystemInfo { info: SystemInfo { mode, bch, details: CellDetails::Connected(cell) } }
    }

    /// Those that are cut off are left out (PAS 0001-1-3, 6.1.7).
    fn neighbours(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        self.cells
            .get(&cell)
            .into_iter()
            .flat_map(|it| &it.neighbours)
            .copied()
            .filter(|it| self.check_switch(*it).is_ok())
    }

    fn neighbours_among(&self, cell: CellId, covered: &[CellId]) -> u16 {
        self.neighbours(cell).enumerate().map(|(bit, it)| u16::from(covered.contains(&it)) << bit).sum()
    }

    /// 5.1.4 and 5.1.7 to 5.1.10.
    fn descriptions(&self, cell: &CellConfig) -> Vec<Tsdu> {
        if !cell.has_control_channel() || !self.connected(cell.id, cell.id) {
            return Vec::new();
        }
        let ids: Vec<_> = self.neighbours(cell.id).collect();
        let describe = |id: &CellId| Neighbour {
            bn_nb: 0,
            channel_id: ChannelId::new(id.get()).unwrap_or(ChannelId::MIN),
            bn: self.base_network(*id) == self.base_network(cell.id),
            loc: self.share_location_area(cell.id, *id),
            exp: self.config.cell(*id).is_some_and(|it| it.experimental),
            rxlev_access: 0,
        };
        let neighbours = (!ids.is_empty()).then(|| Tsdu::DNeighbouringCell {
            neighbours: Neighbours {
                ccr_param: 0,
                cells: ids.iter().map(describe).collect(),
                cell_bns: Some(ids.iter().map(|id| self.base_network(*id).into()).collect()),
                cell_ids: Some(ids),
            },
        });
        let (extended, dedicated) = (cell.extended_control_channels, cell.dedicated_data_channels);
        let group_ids: Vec<_> =
            self.config.groups.iter().filter(|it| it.priority).map(|it| it.id).take(u8::MAX.into()).collect();
        let all = [
            (extended > 0).then_some(Tsdu::DEcchDescription { main_is_excluded: false, count: extended }),
            (dedicated > 0)
                .then_some(Tsdu::DDdchDescription { count: dedicated, first: data_channel(0, true) }),
            (!group_ids.is_empty() && self.umbrella_over(cell.id).is_none())
                .then_some(Tsdu::DTkgPrioList { group_ids }),
            self.config
                .group_master
                .then_some(Tsdu::DGroupMaster { base_network: self.config.base_network.into() }),
            neighbours,
        ];
        all.into_iter().flatten().collect()
    }

    /// The compositions come first, so that a terminal knows its rights when it reads the list.
    fn lists(&self, cell: CellId) -> Vec<Tsdu> {
        if !self.connected(cell, cell) {
            return Vec::new();
        }
        let here = self.coverages.iter().filter(|(_, cells)| cells.contains(&cell));
        let talk_groups = here
            .map(|(id, cells)| TalkGroupEntry {
                coverage_id: id.get(),
                neighbouring_cell: self.neighbours_among(cell, cells),
            })
            .collect();
        let open = self.open_channels.iter().filter(|(_, channel)| channel.cells.contains(&cell));
        let emergency =
            self.emergency_channels.keys().filter(|&&it| self.emergency_coverage(it).contains(&cell));
        let list = GroupList {
            revision: self.revision,
            csg: self.config.groups.iter().any(|group| group.channel_saving)
                || self.config.open_channels.iter().any(|channel| channel.channel_saving),
            dc: self.umbrella_over(cell).is_some(),
            talk_groups,
            emergency: emergency.map(|&it| it.into()).collect(),
            open_channels: open
                .clone()
                .map(|(&id, channel)| channel.entry(id, self.neighbours_among(cell, &channel.cells)))
                .collect(),
            ..GroupList::default()
        };
        open.flat_map(|(&id, channel)| channel.composition(id)).chain([Tsdu::DGroupList { list }]).collect()
    }
}
