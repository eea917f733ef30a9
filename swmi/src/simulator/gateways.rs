//! Direct-mode radios, among the others. In the fleet, their addresses are those of their proxies.

use std::time::Instant;

use r6dc_tetrapol::Address;

use super::Simulator;
use crate::{Action, RadioError, RadioStatus, direct::Handset, radio::Radio};

impl Simulator {
    pub(super) fn handset(&self, address: Address) -> Option<&Handset> {
        self.gateways.iter().find_map(|site| site.handsets.get(&address))
    }

    pub(super) fn handset_mut(&mut self, address: Address) -> Option<&mut Handset> {
        self.gateways.iter_mut().find_map(|site| site.handsets.get_mut(&address))
    }

    pub(super) fn status_of(&self, radio: &Radio) -> RadioStatus {
        self.gateways.iter().find_map(|site| site.status(radio)).unwrap_or_else(|| radio.status())
    }

    pub(super) fn act_in_direct_mode(
        &mut self,
        now: Instant,
        address: Address,
        action: Action,
    ) -> Option<Result<(), RadioError>> {
        let handset = self.gateways.iter_mut().find_map(|site| site.handsets.get_mut(&address))?;
        let outcome = handset.handle_action(now, action, self.radios.get_mut(&address)?);
        self.drive(now, address, |_| outcome)
    }

    pub(super) fn run_gateways(&mut self, now: Instant) {
        while let Some(site) = self.gateways.iter_mut().find(|site| site.next_slot <= now) {
            site.run_slot(now, &mut self.radios);
            for proxy in site.handsets.keys().copied().collect::<Vec<_>>() {
                self.drive(now, proxy, |_| ());
            }
            self.deliver(now);
        }
    }
}
