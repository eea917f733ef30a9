//! The gateway's network. Each direct-mode radio has a TETRAPOL terminal, its proxy, which acts for it under its
//! address. This is our own design, and in neither standard.

mod calls;
mod floor;
mod post;

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::message::Cause;
use r6dc_dmo_gateway::{
    Gateway, GatewayConfig, Ssi,
    message::{Addresses, DownlinkStatus, UplinkStatus},
    trunked::{CallId, Downlink, Uplink},
};
use r6dc_tetrapol::Address;

use self::{calls::Call, post::Post};
use super::{
    GatewayStatus,
    mapping::{self, Identities},
};
use crate::{
    Action, Selection,
    radio::{Radio, Serial},
    simulator::Fleet,
};

#[derive(Debug)]
pub(super) struct Bridge {
    pub gateway: Gateway,
    names: Identities,
    posts: BTreeMap<Address, Post>,
    /// Whose message the gateway is sending.
    posting: Option<Address>,
    call: Option<Call>,
    last_id: CallId,
    /// Private calls that end once the proxy has spoken the last words.
    endings: BTreeMap<Address, (Serial, Option<Cause>)>,
}

/// The proxies, and the time.
struct Proxies<'a> {
    now: Instant,
    fleet: &'a mut Fleet,
}

impl Proxies<'_> {
    fn get(&self, radio: Address) -> Option<&Radio> {
        self.fleet.get(&radio)
    }

    fn with<T>(&mut self, radio: Address, input: impl FnOnce(&mut Radio, Instant) -> T) -> Option<T> {
        self.fleet.get_mut(&radio).map(|proxy| input(proxy, self.now))
    }

    /// Says whether the proxy did it.
    fn act(&mut self, radio: Address, action: Action) -> bool {
        let outcome = self.with(radio, |proxy, now| proxy.handle_action(now, action));
        outcome
            .is_some_and(|it| it.inspect_err(|error| tracing::debug!(%radio, "its proxy: {error}")).is_ok())
    }

    /// Says whether the proxy's talkgroup is this one now.
    fn select(&mut self, radio: Address, ssi: Ssi) -> bool {
        let (Some(group), Some(proxy)) = (mapping::group(ssi), self.get(radio)) else { return false };
        proxy.home_group() == Some(group)
            || (proxy.offered_talkgroup(group).is_some()
                && self.act(radio, Action::Select(Selection::Group(group))))
    }
}

impl Bridge {
    pub fn new(mut config: GatewayConfig, names: Identities, radios: impl Iterator<Item = Address>) -> Self {
        let posts: BTreeMap<_, _> = radios.map(|radio| (radio, Post::new())).collect();
        config.users = Some(posts.keys().map(|radio| mapping::identity(*radio).ssi).collect());
        let mut gateway = Gateway::new(config);
        gateway.handle_downlink(Downlink::Registered);
        Self {
            gateway,
            names,
            posts,
            posting: None,
            call: None,
            last_id: CallId(0),
            endings: BTreeMap::new(),
        }
    }

    pub fn status(&self) -> GatewayStatus {
        let call = self.gateway.call();
        GatewayStatus {
            address: self.gateway.config().address.get() as u16,
            busy: call.is_some_and(|call| !(call.is_group && call.is_at_rest)),
            group: call.and_then(|call| mapping::group(call.party)),
            radio: call.and_then(|call| self.names.address(call.party)),
            priority: call.map(|call| mapping::call_priority(call.priority)),
        }
    }

    /// Once in each slot: takes what the gateway asks, and makes it follow the proxies.
    pub fn advance(&mut self, now: Instant, fleet: &mut Fleet) {
        let proxies = &mut Proxies { now, fleet };
        self.serve(proxies);
        for (ssi, group) in self.gateway.registrations() {
            self.names
                .address(ssi)
                .zip(group)
                .into_iter()
                .for_each(|(radio, it)| _ = proxies.select(radio, it));
        }
        self.follow_private_call(proxies);
        self.offer_private_calls(proxies);
        self.follow_mouth(proxies);
        self.follow_ears(proxies);
        self.deliver_messages(proxies);
        self.serve(proxies);
        self.end_private_calls(proxies);
    }

    fn serve(&mut self, proxies: &mut Proxies) {
        while let Some(uplink) = self.gateway.poll_uplink() {
            match uplink {
                Uplink::Setup(setup) => self.on_setup(proxies, &setup),
                Uplink::Connect(id, _) => self.on_presence(id),
                Uplink::Disconnect(id, cause) => {
                    self.close_call(proxies, |call| Some(call) == id, mapping::trunked_cause(cause));
                    self.gateway.handle_downlink(Downlink::Release(id, cause));
                }
                Uplink::TxDemand { call, radio, .. } => self.on_demand(proxies, call, radio),
                Uplink::Traffic(traffic) => self.on_traffic(proxies, &traffic),
                Uplink::TxCeased(id) => self.on_ceased(proxies, id),
                Uplink::Data { to, content, priority, radio, .. } => {
                    if let Some((radio, to)) = self.radio(radio).zip(to.identity) {
                        self.on_data(proxies, radio, to.ssi, &content, priority);
                    }
                }
                Uplink::Undelivered(_) => self.conclude_delivery(proxies.now, false),
                Uplink::MmStatus(status) => self.on_address_set(proxies, &status),
                _ => {}
            }
        }
        // It leaves a group call that it does not own without a word.
        let own = self.gateway.call().and_then(|call| call.id);
        self.close_call(proxies, |call| Some(call) != own, Some(Cause::REMOTE_UNREACHABLE));
    }

    fn radio(&self, ssi: Option<Ssi>) -> Option<Address> {
        self.names.address(ssi?).filter(|radio| self.posts.contains_key(radio))
    }

    /// A proxy is on the network while its address is in the gateway's set (10.3.5).
    fn on_address_set(&mut self, proxies: &mut Proxies, status: &UplinkStatus) {
        let none = Addresses::default();
        let (addresses, is_on, answer) = match status {
            UplinkStatus::Start(addresses, _) => (addresses, true, DownlinkStatus::StartAccepted(none)),
            UplinkStatus::Add(addresses) | UplinkStatus::Replace(addresses) => {
                (addresses, true, DownlinkStatus::AddressesAccepted(none))
            }
            UplinkStatus::Remove(addresses) => (addresses, false, DownlinkStatus::AddressesAccepted(none)),
            _ => return,
        };
        for radio in addresses.ssis().filter_map(|ssi| self.radio(Some(ssi))) {
            proxies.act(radio, Action::Power(is_on));
        }
        self.gateway.handle_downlink(Downlink::MmStatus(answer));
    }
}
