//! Bringing what is live into line with a new directory. History keeps the aliases of its time.

use super::Network;
use crate::{Directory, Event, Traffic, context::Context};

fn rename_talker(traffic: &mut Traffic, directory: &Directory) {
    traffic.talker = traffic.talker.as_ref().map(|talker| directory.party(talker.address));
}

impl Network {
    pub fn apply_directory(&mut self, cx: &mut Context) {
        let directory = &cx.directory;
        // Only views that differ are published.
        self.channels.edit_all().for_each(|channel| rename_talker(&mut channel.traffic, directory));
        for call in self.calls.edit_all().map(|call| &mut call.view) {
            call.alias = directory.alias(call.from.or(call.to.first().copied()));
            rename_talker(&mut call.traffic, directory);
        }
        self.emergencies.edit_all().for_each(|it| it.alias = directory.alias(Some(it.address)));
        for callback in self.callbacks.values_mut() {
            let alias = directory.alias(Some(callback.address));
            if callback.alias != alias {
                callback.alias = alias;
                cx.events.push_back(Event::CallbackUpdated { callback: callback.clone() });
            }
        }
    }
}
