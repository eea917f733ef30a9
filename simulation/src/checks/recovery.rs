//! What must hold once the faults have stopped.

use r6dc_dac::{GateId, Occupation};
use r6dc_dcs::{ChannelId, GateState, LinkState, State};

use super::Place;
use crate::{Invariant, world::World};

impl World {
    /// A channel that a dispatcher listens to, and that has no gate.
    pub fn missing_channel(&self, state: &State) -> Option<String> {
        if self.lines.is_any_half_open() {
            return Some("a gate has not noticed that its line is dead".into());
        }
        let is_back =
            |id: &ChannelId| state.channels.iter().any(|channel| channel.id == *id && channel.joined);
        let missing = self.desks.iter().flat_map(|desk| &desk.groups).find(|id| !is_back(id));
        match state.networks.iter().all(|network| network.link == LinkState::Up) {
            true => missing.map(|id| format!("{id} has no gate")),
            false => Some("the link is down".into()),
        }
    }

    /// What is left to settle, when nobody wants anything but the talkgroups.
    pub fn unsettled(&self, state: &State) -> Option<(Invariant, String)> {
        let channels = self.missing_channel(state).map(|detail| (Invariant::ChannelsReturn, detail));
        let leftovers = [
            state.calls.first().map(|call| format!("{} does not end", call.id)),
            state.emergencies.first().map(|emergency| format!("{} cannot be cleared", emergency.id)),
            state
                .channels
                .iter()
                .find(|it| it.group.is_none() && it.available)
                .map(|it| format!("{} cannot be released", it.id)),
            state.alarms.first().map(|it| format!("an alarm stands: {}", it.alarm.detail)),
            self.checks.audience.recorded_channel().map(|id| format!("the recording of {id} does not end")),
            state.floors.first().map(|floor| format!("the floor of {} is held", floor.channel)),
            state
                .channels
                .iter()
                .find(|it| it.traffic.receiving || it.traffic.transmitting)
                .map(|it| format!("{} shows speech", it.id)),
            self.network
                .radios()
                .find(|it| it.call.is_some() || !it.registered)
                .map(|it| format!("radio {} is not free", it.address)),
        ];
        let gates = self.disagreement(state).or(leftovers.into_iter().flatten().next());
        channels.or(gates.map(|detail| (Invariant::GatesAgree, detail))).or_else(|| self.checks.ledger.debt())
    }

    fn disagreement(&self, state: &State) -> Option<String> {
        state.networks.iter().flat_map(|network| &network.gates).find_map(|gate| {
            let at_dac = self.dac.as_ref()?.occupation(gate.id.parse().ok().and_then(GateId::new)?);
            let is_wanted = |id: &ChannelId| self.desks.iter().any(|desk| desk.groups.contains(id));
            let agrees = match (at_dac, &gate.channel) {
                (Some(Occupation::Free), None) => gate.state != GateState::Busy,
                (Some(Occupation::Group { call, is_pressed: false }), Some(channel)) => {
                    is_wanted(channel) && self.checks.places.of(channel) == Some(Place::from(call))
                }
                _ => false,
            };
            (!agrees || !gate.registered).then(|| format!("the DAC has {at_dac:?}, and the DCS {gate:?}"))
        })
    }
}
