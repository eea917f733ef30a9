//! Who talks. A radio gets the gateway's floor only once its proxy has the network's, so that no first word is cut.

use r6dc_dmo_gateway::{
    Ssi, Traffic,
    message::{Priority, ReleaseCause},
    trunked::{CallId, Downlink, Grant},
};
use r6dc_tetrapol::Address;

use super::{
    Bridge, Proxies,
    calls::{Audience, Call, Stage},
    mapping,
};
use crate::{
    direct::payload::{self, Packer},
    radio::{Live, Radio, Serial},
};

/// Speech whose talker is still not named after so many frames is passed on without a name.
const NAMELESS_FRAMES: usize = 10;

/// The proxy that speaks for a radio.
#[derive(Debug)]
pub(super) struct Mouth {
    radio: Address,
    is_granted: bool,
}

/// The proxy whose reception the gateway sends out.
#[derive(Debug)]
pub(super) struct Ear {
    radio: Address,
    reception: Serial,
    packer: Packer,
}

/// What a proxy hears, and for whom.
struct Hearing {
    radio: Address,
    reception: Serial,
    talker: Option<Address>,
    audience: Audience,
}

impl Mouth {
    /// `None` if the proxy would speak to another audience.
    pub fn open(proxies: &mut Proxies, radio: Address, audience: Audience) -> Option<Self> {
        let private = proxies.get(radio)?.call().map(|(call, _)| Audience::Private { radio, call });
        let is_there = match audience {
            Audience::Group { ssi, .. } => private.is_none() && proxies.select(radio, ssi),
            Audience::Private { .. } => private == Some(audience),
        };
        is_there.then(|| proxies.with(radio, Radio::open_relay))?.map(|()| Self { radio, is_granted: false })
    }

    pub fn close(self, proxies: &mut Proxies) {
        proxies.with(self.radio, Radio::close_relay);
    }
}

impl Bridge {
    pub(super) fn on_demand(&mut self, proxies: &mut Proxies, id: CallId, radio: Option<Ssi>) {
        self.on_ceased(proxies, id);
        let radio = self.radio(radio);
        let Some(call) = self.call.as_mut().filter(|call| call.id == id) else { return };
        call.mouth = radio.and_then(|radio| Mouth::open(proxies, radio, call.audience));
        if call.mouth.is_none() {
            self.gateway.handle_downlink(Downlink::TxGranted(id, Grant::NotGranted));
        }
    }

    pub(super) fn on_traffic(&mut self, proxies: &mut Proxies, traffic: &Traffic) {
        if let Some(mouth) = self.call.as_ref().and_then(|call| call.mouth.as_ref()) {
            proxies.with(mouth.radio, |proxy, _| {
                payload::unpack(traffic).flatten().for_each(|it| proxy.relay(it))
            });
        }
    }

    pub(super) fn on_ceased(&mut self, proxies: &mut Proxies, id: CallId) {
        let mouth = self.call.as_mut().filter(|call| call.id == id).and_then(|call| call.mouth.take());
        mouth.into_iter().for_each(|mouth| mouth.close(proxies));
    }

    pub(super) fn follow_mouth(&mut self, proxies: &Proxies) {
        let Some(call) = &mut self.call else { return };
        let (Some(mouth), id) = (&mut call.mouth, call.id) else { return };
        let downlink = match proxies.get(mouth.radio).and_then(Radio::relay_state) {
            Some(Live::Speaking) if !mouth.is_granted => {
                (mouth.is_granted, call.ear) = (true, None);
                if std::mem::replace(&mut call.stage, Stage::Active) == Stage::Calling {
                    return self.connect(id, Grant::Granted);
                }
                Downlink::TxGranted(id, Grant::Granted)
            }
            Some(_) => return,
            None if call.stage == Stage::Calling => {
                self.call = None;
                Downlink::Release(Some(id), ReleaseCause::ByNetwork)
            }
            None if call.mouth.take().is_some_and(|mouth| mouth.is_granted) => {
                Downlink::TxInterrupt(id, Grant::NotGranted)
            }
            None => Downlink::TxGranted(id, Grant::NotGranted),
        };
        self.gateway.handle_downlink(downlink);
    }

    pub(super) fn follow_ears(&mut self, proxies: &mut Proxies) {
        self.relay_reception(proxies);
        let hearings: Vec<_> =
            self.posts.keys().filter_map(|radio| self.hearing(proxies.get(*radio)?)).collect();
        for Hearing { radio, reception, talker, audience } in hearings {
            let party = self.names.party(talker);
            let is_taken = match &mut self.call {
                // The same words through another proxy. They must not be played again if it takes over.
                Some(Call { ear: Some(ear), audience: own, .. }) if *own == audience => {
                    if ear.radio != radio {
                        proxies.with(radio, |proxy, _| proxy.take_received().count());
                    }
                    false
                }
                Some(call) if call.audience == audience => {
                    let is_first = call.stage == Stage::Calling && call.mouth.is_some();
                    let is_blocked = call.mouth.as_ref().is_some_and(|it| it.is_granted || it.radio != radio);
                    if is_blocked || !(is_first || call.stage == Stage::Active) {
                        continue;
                    }
                    let id = call.id;
                    call.stage = Stage::Active;
                    self.on_ceased(proxies, id);
                    match is_first {
                        true => self.connect(id, Grant::ToAnother(party)),
                        false => {
                            self.gateway.handle_downlink(Downlink::TxGranted(id, Grant::ToAnother(party)))
                        }
                    }
                    true
                }
                // Offered anew in each slot, which gives late entry once the gateway is free.
                _ => match audience {
                    Audience::Group { is_emergency, .. } => {
                        let priority = if is_emergency { Priority::Emergency } else { Priority::Normal };
                        self.offer(proxies, audience, party, priority)
                    }
                    Audience::Private { .. } => false,
                },
            };
            if let Some(call) = self.call.as_mut().filter(|_| is_taken) {
                call.ear = Some(Ear { radio, reception, packer: Packer::default() });
            }
        }
    }

    /// Radios of one gateway hear each other directly, so what another proxy speaks is left out.
    fn hearing(&self, proxy: &Radio) -> Option<Hearing> {
        let (radio, (reception, heard)) = (proxy.address(), proxy.reception()?);
        let is_foreign = match heard.talker {
            Some(talker) => !self.posts.contains_key(&talker),
            None => heard.frames >= NAMELESS_FRAMES,
        };
        let audience = match proxy.call() {
            Some((call, _)) => Audience::Private { radio, call },
            None => Audience::Group {
                ssi: mapping::group_ssi(proxy.home_group()?),
                is_emergency: proxy.is_on_emergency_channel(),
            },
        };
        is_foreign.then(|| Hearing {
            radio,
            reception,
            talker: heard.talker.filter(|_| !heard.hidden),
            audience,
        })
    }

    pub(super) fn relay_reception(&mut self, proxies: &mut Proxies) {
        let Some(Call { id, ear: slot, .. }) = &mut self.call else { return };
        let Some(ear) = slot else { return };
        let Some(proxy) = proxies.fleet.get_mut(&ear.radio) else { return };
        let mut send = |burst: Option<Traffic>| {
            burst.into_iter().for_each(|burst| self.gateway.handle_downlink(Downlink::Traffic(burst)));
        };
        if proxy.last_reception() == ear.reception {
            proxy.take_received().for_each(|frame| send(ear.packer.push(frame)));
        }
        if proxy.reception().is_none_or(|(reception, _)| reception != ear.reception) {
            send(ear.packer.flush());
            *slot = None;
            self.gateway.handle_downlink(Downlink::TxCeased(*id));
        }
    }
}
