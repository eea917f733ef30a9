//! The positions that are present, and the intercoms between them.

use std::collections::BTreeSet;

use r6dc_tetrapol::Scope;

use super::{Board, IntercomView, NewIntercom, PositionView};
use crate::{ChannelId, Event, IntercomId, MediaOrder, PositionId, Refusal, context::Context};

const MOST_INTERCOMS: usize = 1024;

impl Board {
    pub fn is_attended(&self) -> bool {
        !self.positions.is_empty()
    }

    pub fn position(&self, id: PositionId) -> Option<&PositionView> {
        self.positions.get(&id)
    }

    /// Adds a position, or renames it.
    pub fn attend(&mut self, cx: &mut Context, id: PositionId, name: String, organisations: Scope) {
        let since = self.positions.get(&id).map_or_else(|| cx.wall_time(), |position| position.since);
        let position = PositionView { id, name, since, organisations };
        if self.positions.insert(id, position.clone()).as_ref() != Some(&position) {
            cx.events.push_back(Event::PositionUpdated { position });
        }
    }

    pub fn leave(&mut self, cx: &mut Context, id: PositionId) {
        let Some(PositionView { organisations, .. }) = self.positions.remove(&id) else { return };
        self.intercoms.retain(|_, intercom| {
            let Some(place) = intercom.positions.iter().position(|&member| member == id) else { return true };
            intercom.positions.remove(place);
            let goes_on = intercom.positions.len() > 1;
            if goes_on {
                cx.events.push_back(Event::IntercomUpdated { intercom: intercom.clone() });
            } else {
                announce_end(cx, intercom);
            }
            goes_on
        });
        cx.events.push_back(Event::PositionRemoved { id, organisations });
    }

    pub fn intercom(&self, channel: &ChannelId) -> Option<&IntercomView> {
        self.intercoms.get(&channel.as_str().parse().ok()?)
    }

    pub fn open_intercom(&mut self, cx: &mut Context, new: NewIntercom) -> Result<IntercomView, Refusal> {
        let positions: BTreeSet<_> = new.to.into_iter().chain(new.from).collect();
        if let Some(&absent) = positions.iter().find(|id| !self.positions.contains_key(id)) {
            return Err(Refusal::UnknownPosition(absent));
        }
        if positions.len() < 2 {
            return Err(Refusal::Invalid("\"from\" and \"to\" must name at least two different positions"));
        }
        if self.intercoms.len() >= MOST_INTERCOMS {
            return Err(Refusal::NotNow("there are too many intercoms; end one first"));
        }
        let id = IntercomId(cx.new_number());
        let organisations = positions
            .iter()
            .filter_map(|&id| self.position(id))
            .flat_map(|it| it.organisations.iter())
            .collect();
        let positions = positions.into_iter().collect();
        let intercom = IntercomView { id, from: new.from, positions, created: cx.wall_time(), organisations };
        self.intercoms.insert(id, intercom.clone());
        cx.orders.push_back(MediaOrder::Intercom { channel: id.into() });
        cx.events.push_back(Event::IntercomUpdated { intercom: intercom.clone() });
        Ok(intercom)
    }

    pub fn end_intercom(&mut self, cx: &mut Context, id: IntercomId) -> Result<(), Refusal> {
        announce_end(cx, &self.intercoms.remove(&id).ok_or_else(|| Refusal::UnknownChannel(id.into()))?);
        Ok(())
    }
}

fn announce_end(cx: &mut Context, intercom: &IntercomView) {
    let (id, organisations) = (intercom.id, intercom.organisations.clone());
    cx.orders.push_back(MediaOrder::Remove { channel: id.into() });
    cx.events.push_back(Event::IntercomRemoved { id, organisations });
}
