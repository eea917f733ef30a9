//! What a user who is confined to some organisations may ask. Another's object is refused as one that does not exist.

use r6dc_tetrapol::Scope;

use super::Dcs;
use crate::{ChannelId, Command, ForwardId, NewIntercom, NewMerge, NewScan, PatchId, Refusal};

fn seen(own: &Scope, owners: Option<&Scope>, unknown: Refusal) -> Result<(), Refusal> {
    if owners.is_some_and(|owners| owners.overlaps(own)) { Ok(()) } else { Err(unknown) }
}

impl Dcs {
    pub fn permit(&self, own: &Scope, command: &Command) -> Result<(), Refusal> {
        let mut networks = self.networks.iter();
        match command {
            &(Command::Answer(id)
            | Command::HangUp(id)
            | Command::Transfer(id, _)
            | Command::Listen(id, _)
            | Command::Tone(id, _)) => {
                seen(own, self.call(id).map(|it| &it.organisations), Refusal::UnknownCall(id))?
            }
            &Command::Callback(id, ..) => {
                let callback = networks.find_map(|it| it.callback(id));
                seen(own, callback.map(|it| &it.organisations), Refusal::UnknownCallback(id))?;
            }
            &Command::Emergency(id, ..) => {
                let emergency = networks.find_map(|it| it.emergency(id));
                seen(own, emergency.map(|it| &it.organisations), Refusal::UnknownEmergency(id))?;
            }
            Command::UpdateScan(id, list) => {
                self.permit_channels(own, [id].into_iter().chain(&list.channels))?
            }
            Command::ResumeScan(id) | Command::Release(id) | Command::ManualKey(id, _) => {
                self.permit_channels(own, [id])?;
            }
            Command::Merge(NewMerge { channels, .. }) | Command::Scan(NewScan { channels, .. }) => {
                self.permit_channels(own, channels)?;
            }
            _ => {}
        }
        let network = self.network_for(command)?;
        self.networks.iter().filter(|it| *it.id() == network).try_for_each(|it| it.permit(own, command))
    }

    /// Channels, calls and intercoms.
    pub fn permit_channels<'a>(
        &self,
        own: &Scope,
        ids: impl IntoIterator<Item = &'a ChannelId>,
    ) -> Result<(), Refusal> {
        ids.into_iter()
            .try_for_each(|id| seen(own, self.board.owners_of(id), Refusal::UnknownChannel(id.clone())))
    }

    /// Each organisation in a patch sees it, and may end it.
    pub fn permit_patch(&self, own: &Scope, id: PatchId) -> Result<(), Refusal> {
        seen(own, Some(&self.board.patch(id)?.organisations), Refusal::UnknownPatch(id))
    }

    pub fn permit_forward(&self, own: &Scope, id: ForwardId) -> Result<(), Refusal> {
        seen(own, self.board.forward(id).map(|it| &it.organisations), Refusal::UnknownForward(id))
    }

    pub fn permit_intercom(&self, own: &Scope, new: &NewIntercom) -> Result<(), Refusal> {
        let mut any_own = false;
        for &id in new.to.iter().chain(&new.from) {
            let position = self.board.position(id).filter(|it| it.is_seen_by(own));
            any_own |= position.ok_or(Refusal::UnknownPosition(id))?.organisations.overlaps(own);
        }
        if any_own { Ok(()) } else { Err(Refusal::Foreign("an intercom without a position of yours".into())) }
    }
}
