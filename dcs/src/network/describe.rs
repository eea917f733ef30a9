//! The views of a network and of its parts.

use r6dc_tetrapol::GroupCall;

use super::{
    Network,
    channel::{Channel, Subject},
    gate::{Gate, Task},
    lists::Trunk,
};
use crate::{
    ChannelId, ChannelKind, ChannelView, GateState, GateView, HandlerView, LinkState, NetworkView,
    OrganisationView, TrunkView, context::Context,
};

impl Network {
    pub(super) fn view(&self) -> NetworkView {
        let handlers = self.handlers.values().map(|handler| HandlerView {
            id: handler.id.to_string(),
            name: handler.name.clone(),
            access: handler.access,
            cell: handler.cell,
            mode: handler.mode,
        });
        let organisations = self.organisations.values().map(|organisation| OrganisationView {
            id: organisation.id.to_string(),
            name: organisation.name.clone(),
            serves: organisation.serves,
        });
        NetworkView {
            id: self.config.id.clone(),
            name: self.config.name.clone().unwrap_or_else(|| self.config.id.to_string()),
            link: if self.is_up() { LinkState::Up } else { LinkState::Down },
            fault: self.link_fault.clone(),
            version: self.version().filter(|_| self.is_up()),
            handlers: handlers.collect(),
            organisations: organisations.collect(),
            trunks: self.trunks.values().map(|trunk| self.trunk_view(trunk)).collect(),
            gates: self.gates.values().map(|gate| self.gate_view(gate)).collect(),
        }
    }

    pub(super) fn trunk_view(&self, trunk: &Trunk) -> TrunkView {
        let (info, wanted) = (&trunk.info, self.settings.trunks.get(&trunk.info.id));
        TrunkView {
            id: info.id.to_string(),
            name: info.name.clone(),
            handler: info.handler.to_string(),
            organisation: info.organisation.to_string(),
            kind: info.kind,
            services: info.services.clone(),
            groups: trunk.groups.clone(),
            coverages: trunk.coverages.clone(),
            external_groups: self.external_groups(info.id),
            incoming_calls: wanted.and_then(|wanted| wanted.incoming_calls),
            incoming_sms: wanted.and_then(|wanted| wanted.incoming_sms),
        }
    }

    pub(super) fn gate_view(&self, gate: &Gate) -> GateView {
        let wanted = self.gate_settings(gate.info.id);
        GateView {
            id: gate.info.id.to_string(),
            trunk: gate.info.trunk.to_string(),
            address: gate.info.address,
            registered: gate.info.registered,
            circuit_down: gate.circuit_down,
            state: match gate.task {
                _ if gate.monitoring => GateState::Monitoring,
                Task::Free | Task::Unknown => GateState::Free,
                _ => GateState::Busy,
            },
            channel: gate.task.channel(),
            incoming_calls: wanted.incoming_calls,
            incoming_sms: wanted.incoming_sms,
            ptt_priority: wanted.ptt_priority,
            forward_to: gate.info.forwarded_to,
        }
    }

    pub(super) fn channel_view(&self, cx: &Context, id: &ChannelId, channel: &Channel) -> ChannelView {
        let carrier = channel.merged_into.as_ref().and_then(|id| self.channels.get(id)).unwrap_or(channel);
        let wanted = !channel.users.is_empty() || self.kept.contains(id) || self.is_wanted(id, channel);
        let mut view = ChannelView {
            id: id.clone(),
            kind: channel.kind(),
            name: String::new(),
            network: self.config.id.clone(),
            group: None,
            number: None,
            priority: channel.info.as_ref().map(|info| info.priority),
            groups: channel.info.as_ref().map(|info| info.groups.clone()).unwrap_or_default(),
            cell: None,
            channels: channel.members.clone(),
            mode: None,
            hearing: None,
            merged_into: channel.merged_into.clone(),
            cause: carrier.failure.map(Into::into),
            available: self.is_up() && (carrier.is_listed() || channel.call().is_none()),
            joined: carrier.joined,
            waiting: !carrier.joined && wanted,
            active: carrier.is_active(),
            traffic: carrier.traffic.clone(),
            organisations: self.owners_of(id, channel),
        };
        match &channel.subject {
            Subject::Listed(GroupCall::Talkgroup(talkgroup)) => view.group = Some(talkgroup.group),
            Subject::Listed(GroupCall::OpenChannel(number)) => view.number = Some(*number),
            Subject::Listed(GroupCall::Emergency(cell)) => view.cell = Some(*cell),
            Subject::Fallback(handler) => view.cell = self.handlers.get(handler).map(|handler| handler.cell),
            Subject::Scan(scan) => {
                view.mode = Some(scan.mode);
                view.channels = scan.members.iter().map(|&call| self.id_of(call)).collect();
                view.hearing = channel.hearing.map(|call| self.id_of(call));
            }
        }
        view.name = cx.directory.channels.get(id).cloned().unwrap_or_else(|| self.name_of(&view));
        view
    }

    fn name_of(&self, view: &ChannelView) -> String {
        let talkgroup =
            self.config.talkgroups.iter().find(|it| Some(it.group) == view.group).map(|it| &it.name);
        let open =
            self.config.open_channels.iter().find(|it| Some(it.number) == view.number).map(|it| &it.name);
        if let Some(name) = talkgroup.or(open) {
            return name.clone();
        }
        let kind = match view.kind {
            ChannelKind::Talkgroup => "Talkgroup",
            ChannelKind::OpenChannel => "Open channel",
            ChannelKind::Broadcast => "Broadcast",
            ChannelKind::Merge => "Merge",
            ChannelKind::Crisis => "Crisis channel",
            ChannelKind::Emergency => "Emergency, cell",
            ChannelKind::Fallback => "Fallback, cell",
            ChannelKind::Scan => return format!("Scan of {} channels", view.channels.len()),
        };
        let number = (view.group.map(|group| group.get()))
            .or(view.number.map(|number| number.get().into()))
            .or(view.cell.map(|cell| cell.get()));
        format!("{kind} {}", number.unwrap_or_default())
    }
}
