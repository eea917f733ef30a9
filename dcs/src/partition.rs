//! What a user who is confined to some organisations sees of the state and the events.

use r6dc_tetrapol::Scope;

use crate::{Event, NetworkView, PositionView, State};

impl Event {
    /// Who may see it. `None` means everyone; such a user gets a network as [`NetworkView::confine`] leaves it.
    pub fn scope(&self) -> Option<&Scope> {
        static OF_THE_CENTRE: Scope = Scope::NONE;
        match self {
            Self::NetworkUpdated { .. }
            | Self::AlarmUpdated { .. }
            | Self::AlarmRemoved { .. }
            | Self::Resync => None,
            Self::GateUpdated { .. } => Some(&OF_THE_CENTRE),
            Self::ChannelUpdated { channel } => Some(&channel.organisations),
            Self::CallUpdated { call } => Some(&call.organisations),
            Self::EmergencyUpdated { emergency } => Some(&emergency.organisations),
            Self::MessageUpdated { message } => Some(&message.organisations),
            Self::CallbackUpdated { callback } => Some(&callback.organisations),
            Self::PatchUpdated { patch } => Some(&patch.organisations),
            Self::ForwardUpdated { forward } => Some(&forward.organisations),
            Self::IntercomUpdated { intercom } => Some(&intercom.organisations),
            Self::FloorUpdated { floor } => Some(&floor.organisations),
            Self::PositionUpdated { position: PositionView { organisations, .. } }
            | Self::PositionRemoved { organisations, .. } => Some(organisations).filter(|it| !it.is_empty()),
            Self::ChannelRemoved { organisations, .. }
            | Self::CallbackRemoved { organisations, .. }
            | Self::PatchRemoved { organisations, .. }
            | Self::ForwardRemoved { organisations, .. }
            | Self::IntercomRemoved { organisations, .. }
            | Self::FloorRemoved { organisations, .. } => Some(organisations),
            Self::Published { organisations, .. } => organisations.as_ref(),
        }
    }
}

impl NetworkView {
    /// Gates and trunks serve all organisations, and would show who is using which.
    pub fn confine(&mut self) {
        self.gates.clear();
        self.trunks.clear();
    }
}

impl PositionView {
    /// Anyone may call a position that serves all organisations.
    pub(crate) fn is_seen_by(&self, own: &Scope) -> bool {
        self.organisations.is_empty() || self.organisations.overlaps(own)
    }
}

impl State {
    pub fn confine(&mut self, own: &Scope) {
        // Every field is named, so that a new one cannot be forgotten.
        let Self {
            networks,
            channels,
            calls,
            emergencies,
            callbacks,
            patches,
            forwards,
            positions,
            intercoms,
            floors,
            alarms: _,
        } = self;
        networks.iter_mut().for_each(NetworkView::confine);
        channels.retain(|it| it.organisations.overlaps(own));
        calls.retain(|it| it.organisations.overlaps(own));
        emergencies.retain(|it| it.organisations.overlaps(own));
        callbacks.retain(|it| it.organisations.overlaps(own));
        patches.retain(|it| it.organisations.overlaps(own));
        forwards.retain(|it| it.organisations.overlaps(own));
        positions.retain(|it| it.is_seen_by(own));
        intercoms.retain(|it| it.organisations.overlaps(own));
        floors.retain(|it| it.organisations.overlaps(own));
    }
}
