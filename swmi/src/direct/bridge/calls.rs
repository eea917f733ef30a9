//! The gateway's one call, set up and ended with the proxies.

use r6dc_air::{message::Cause, terminal::CallRequest};
use r6dc_dmo_gateway::{
    Ssi,
    message::{Priority, ReleaseCause},
    trunked::{CallId, Communication, Downlink, Grant, IncomingCall, OutgoingCall, Party, Service, Timeslot},
};
use r6dc_tetrapol::Address;

use super::{
    Bridge, Proxies,
    floor::{Ear, Mouth},
    mapping,
};
use crate::{Action, CallState, radio::Serial};

#[derive(Debug)]
pub(super) struct Call {
    pub id: CallId,
    pub audience: Audience,
    pub stage: Stage,
    pub mouth: Option<Mouth>,
    pub ear: Option<Ear>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Audience {
    Group { ssi: Ssi, is_emergency: bool },
    Private { radio: Address, call: Serial },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// From a radio, until D-CONNECT.
    Calling,
    /// To a radio, until it answers the presence check.
    Offered,
    /// And then until the proxy is connected.
    Present,
    Active,
}

impl Bridge {
    fn new_id(&mut self) -> CallId {
        self.last_id.0 = self.last_id.0.wrapping_add(1);
        self.last_id
    }

    pub(super) fn on_setup(&mut self, proxies: &mut Proxies, setup: &OutgoingCall) {
        self.close_call(proxies, |_| true, Some(Cause::TERMINAL_PREEMPTED));
        let id = self.new_id();
        let answer = match self.place(proxies, setup) {
            Some((audience, mouth)) => {
                self.call = Some(Call { id, audience, stage: Stage::Calling, mouth, ear: None });
                Downlink::CallProceeding(id)
            }
            None => Downlink::Release(None, ReleaseCause::ByNetwork),
        };
        self.gateway.handle_downlink(answer);
    }

    fn place(&mut self, proxies: &mut Proxies, setup: &OutgoingCall) -> Option<(Audience, Option<Mouth>)> {
        let (radio, called) = self.radio(setup.radio).zip(setup.called.identity)?;
        let priority = Priority::from(setup.priority);
        proxies.act(radio, Action::Power(true));
        if setup.communication != Communication::PointToPoint {
            let audience = Audience::Group { ssi: called.ssi, is_emergency: priority == Priority::Emergency };
            return Some((audience, Some(Mouth::open(proxies, radio, audience)?)));
        }
        let request = CallRequest::new(
            mapping::address(called).into_iter().collect(),
            mapping::call_priority(priority),
        );
        proxies.act(radio, Action::Call(request)).then_some(())?;
        Some((Audience::Private { radio, call: proxies.get(radio)?.call()?.0 }, None))
    }

    /// Answers the radio's U-SETUP.
    pub(super) fn connect(&mut self, id: CallId, grant: Grant) {
        let (service, timeslot) = (Service::default(), Timeslot::First);
        self.gateway.handle_downlink(Downlink::Connect {
            call: id,
            service,
            grant,
            timeslot,
            is_owner: true,
        });
    }

    /// Says whether the gateway took the call, which is the bridge's own from then on.
    pub(super) fn offer(
        &mut self,
        proxies: &mut Proxies,
        audience: Audience,
        caller: Party,
        priority: Priority,
    ) -> bool {
        let (communication, called, grant, stage) = match audience {
            Audience::Group { ssi, .. } => {
                (Communication::PointToMultipoint, ssi, Grant::ToAnother(caller.clone()), Stage::Active)
            }
            Audience::Private { radio, .. } => {
                (Communication::PointToPoint, mapping::identity(radio).ssi, Grant::NotGranted, Stage::Offered)
            }
        };
        let id = self.new_id();
        self.gateway.handle_downlink(Downlink::Setup(IncomingCall {
            call: id,
            communication,
            priority: priority.into(),
            service: Service::default(),
            caller,
            called,
            grant,
            timeslot: Timeslot::First,
        }));
        self.serve(proxies);
        let is_taken = self.gateway.call().is_some_and(|call| call.id == Some(id));
        if is_taken {
            self.call = Some(Call { id, audience, stage, mouth: None, ear: None });
        }
        is_taken
    }

    pub(super) fn offer_private_calls(&mut self, proxies: &mut Proxies) {
        while let Some((radio, call, caller, priority)) = self.posts.keys().find_map(|&radio| {
            let (call, far) = proxies.get(radio)?.call()?;
            let is_known =
                self.call.as_ref().is_some_and(|it| it.audience == Audience::Private { radio, call })
                    || self.endings.get(&radio).is_some_and(|(ending, _)| *ending == call);
            let caller = self.names.party(Some(far.peer).filter(|_| !far.hidden));
            (!is_known).then_some((radio, call, caller, mapping::direct_priority(far.priority)))
        }) {
            if !self.offer(proxies, Audience::Private { radio, call }, caller, priority) {
                self.endings.insert(radio, (call, Some(Cause::CALLED_BUSY)));
            }
        }
    }

    pub(super) fn on_presence(&mut self, id: CallId) {
        if let Some(call) = self.call.as_mut().filter(|call| call.id == id && call.stage == Stage::Offered) {
            call.stage = Stage::Present;
        }
    }

    pub(super) fn follow_private_call(&mut self, proxies: &mut Proxies) {
        let Some(&Call { id, stage, audience: Audience::Private { radio, call }, .. }) = self.call.as_ref()
        else {
            return;
        };
        let Some(proxy) = proxies.get(radio) else { return };
        match (stage, proxy.call().filter(|(serial, _)| *serial == call).map(|(_, far)| far.state)) {
            (_, None) => {
                let cause = proxy.last_cause().map_or(ReleaseCause::ByNetwork, mapping::direct_cause);
                self.relay_reception(proxies);
                self.call = None;
                return self.gateway.handle_downlink(Downlink::Release(Some(id), cause));
            }
            (Stage::Present, Some(CallState::Ringing)) if proxy.answers_by_itself() => {
                proxies.act(radio, Action::Answer);
                return;
            }
            (Stage::Present, Some(CallState::Connected)) => {
                let (grant, timeslot) = (Grant::NotGranted, Timeslot::First);
                self.gateway.handle_downlink(Downlink::ConnectAcknowledge { call: id, grant, timeslot });
            }
            (Stage::Calling, Some(CallState::Connected)) => self.connect(id, Grant::NotGranted),
            _ => return,
        }
        self.call.iter_mut().for_each(|call| call.stage = Stage::Active);
    }

    /// The gateway has left the call, if it is the one meant.
    pub(super) fn close_call(
        &mut self,
        proxies: &mut Proxies,
        is_meant: impl FnOnce(CallId) -> bool,
        cause: Option<Cause>,
    ) {
        let Some(Call { audience, mouth, .. }) = self.call.take_if(|call| is_meant(call.id)) else { return };
        mouth.into_iter().for_each(|mouth| mouth.close(proxies));
        if let Audience::Private { radio, call } = audience {
            self.endings.insert(radio, (call, cause));
        }
    }

    pub(super) fn end_private_calls(&mut self, proxies: &mut Proxies) {
        self.endings.retain(|&radio, &mut (call, cause)| {
            let waits = proxies.with(radio, |proxy, now| {
                let is_up = proxy.call().is_some_and(|(serial, _)| serial == call);
                if is_up && !proxy.is_relaying() {
                    proxy.hang_up(now, cause);
                }
                is_up
            });
            waits == Some(true)
        });
    }
}
