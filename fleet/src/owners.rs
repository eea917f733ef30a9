//! Whose a radio or a channel is, by the configuration. That, and not the directory, decides who sees its traffic.

use std::sync::Arc;

use r6dc_dcs::NetworkConfig;
use r6dc_tetrapol::{GroupId, OpenChannelId, Scope};

use crate::Key;

#[derive(Debug, Clone, Default)]
pub(crate) struct Owners(pub Arc<[NetworkConfig]>);

impl Owners {
    pub fn of(&self, key: &Key) -> Scope {
        let in_network = |network: &NetworkConfig| match key {
            Key::Radio(address) => Some(network.owners_of_radio(*address)),
            Key::Channel(id) => match id.as_str().strip_prefix(network.id.as_str())?.rsplit_once('-')? {
                ("-tg", group) => Some(network.owners_of_groups(&[GroupId::new(group.parse().ok()?)?])),
                ("-oc", number) => {
                    Some(network.owners_of_open_channel(OpenChannelId::new(number.parse().ok()?)?))
                }
                _ => None,
            },
        };
        self.0.iter().filter_map(in_network).fold(Scope::NONE, |all, some| all.union(&some))
    }
}
