//! No accepted message and no emergency is lost.
//!
//! One from a radio is owed until the centre has stored it. One from a dispatcher is owed from when it is stored
//! until the radio has it. Only a network that restarts, or a radio that is switched off, may forget its own.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use r6dc_air::{
    bearer::{Downlink, Tpdu, Uplink},
    message::{ShortMessage, SituationKind, Tsdu},
};
use r6dc_dcs::{EmergencyId, Event, MessageState};
use r6dc_tetrapol::{Address, StatusContent};

use crate::{Invariant, region::RADIOS, world::World};

/// Who has it now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Holder {
    Network,
    /// The DAC or the centre.
    Ours,
}

#[derive(Default)]
pub(crate) struct Ledger {
    /// By their texts, which all differ.
    incoming: BTreeMap<String, Holder>,
    outgoing: BTreeMap<String, Holder>,
    /// Outgoing texts that the network has seen, which may be before they are stored.
    offered: BTreeSet<String>,
    /// Those that have been stored.
    accepted: BTreeSet<String>,
    emergencies: BTreeMap<Address, (Timestamp, Holder)>,
    /// Those that a dispatcher has asked to end.
    pub ending: BTreeSet<EmergencyId>,
}

impl Ledger {
    pub fn owe_text(&mut self, text: String) {
        self.incoming.insert(text, Holder::Network);
    }

    pub fn owe_emergency(&mut self, address: Address, pressed: Timestamp) {
        self.emergencies.entry(address).or_insert((pressed, Holder::Network));
    }

    pub fn excuse_radio(&mut self, address: Address) {
        self.emergencies.retain(|own, (_, holder)| *own != address || *holder == Holder::Ours);
    }

    pub fn excuse_what_the_network_holds(&mut self) {
        self.incoming.retain(|_, holder| *holder == Holder::Ours);
        self.emergencies.retain(|_, (_, holder)| *holder == Holder::Ours);
        self.outgoing.retain(|_, holder| *holder == Holder::Ours);
        self.accepted.append(&mut self.offered);
    }

    pub fn excuse(&mut self, event: &Event) {
        match event {
            Event::MessageUpdated { message } => {
                message.text.iter().for_each(|text| _ = self.incoming.remove(text))
            }
            Event::EmergencyUpdated { emergency } => _ = self.emergencies.remove(&emergency.address),
            _ => {}
        }
    }

    pub fn note_downlink(&mut self, downlink: &Downlink) {
        match downlink {
            Downlink::Connection(_, Tpdu::Request { tsdu: Tsdu::DDataMsgDown { data }, .. }) => {
                if let Some(ShortMessage { content: StatusContent::Text(text), .. }) =
                    ShortMessage::decode(data)
                {
                    self.incoming.entry(text).and_modify(|holder| *holder = Holder::Ours);
                }
            }
            Downlink::Connection(_, Tpdu::Request { tsdu: Tsdu::DExtendedStatus { situation }, .. })
                if situation.kind != SituationKind::Overload =>
            {
                self.emergencies.entry(situation.address).and_modify(|(_, holder)| *holder = Holder::Ours);
            }
            _ => {}
        }
    }

    pub fn note_uplink(&mut self, uplink: &Uplink) {
        if let Uplink::Connection(
            _,
            Tpdu::Request { tsdu: Tsdu::UDataMsgUp { content: StatusContent::Text(text), .. }, .. },
        ) = uplink
        {
            self.note_offered(text);
        }
    }

    fn note_offered(&mut self, text: &str) {
        self.outgoing.entry(text.to_owned()).and_modify(|holder| *holder = Holder::Network);
        self.offered.insert(text.to_owned());
    }

    pub fn debt(&self) -> Option<(Invariant, String)> {
        let emergency = self.emergencies.iter().next().map(|(address, (pressed, _))| {
            (
                Invariant::NoEmergencyLost,
                format!("the centre has not stored the emergency of {address} at {pressed}"),
            )
        });
        let text = self.incoming.keys().chain(self.outgoing.keys()).next();
        emergency.or(text.map(|text| (Invariant::NoMessageLost, format!("{text:?} has not arrived"))))
    }

    /// Between rounds, when nothing is on its way.
    pub fn close_round(&mut self) {
        *self = Self::default();
    }
}

impl World {
    pub fn note_stored(&mut self, event: &Event) {
        let ledger = &mut self.checks.ledger;
        match event {
            Event::MessageUpdated { message } => {
                let Some(text) = &message.text else { return };
                match message.state {
                    MessageState::Received => {
                        self.report.messages += u64::from(ledger.incoming.remove(text).is_some())
                    }
                    MessageState::Failed => {
                        self.violate(
                            Invariant::NoMessageLost,
                            format!("{text:?} has failed: {:?}", message.cause),
                        );
                    }
                    _ if message.is_open() && ledger.accepted.insert(text.clone()) => {
                        let holder =
                            if ledger.offered.contains(text) { Holder::Network } else { Holder::Ours };
                        ledger.outgoing.insert(text.clone(), holder);
                    }
                    _ => {}
                }
            }
            Event::EmergencyUpdated { emergency } => {
                let owed = ledger.emergencies.get(&emergency.address);
                if owed.is_some_and(|(pressed, _)| emergency.signalled >= *pressed) {
                    ledger.emergencies.remove(&emergency.address);
                    self.report.emergencies += 1;
                }
            }
            _ => {}
        }
    }

    pub fn note_what_radios_got(&mut self) {
        let ledger = &mut self.checks.ledger;
        let inboxes = RADIOS.iter().filter_map(|radio| self.network.messages(*radio).ok());
        for text in inboxes.flatten().filter_map(|message| message.text) {
            if ledger.outgoing.remove(&text).is_some() {
                self.report.messages += 1;
            }
        }
    }

    pub fn check_event(&mut self, event: &Event) {
        // What a radio gate sends cannot be seen on its line.
        if let Event::MessageUpdated { message } = event
            && message.state == MessageState::Sent
        {
            message.text.iter().for_each(|text| self.checks.ledger.note_offered(text));
        }
        // Only a dispatcher ends an emergency.
        if let Event::EmergencyUpdated { emergency } = event
            && !emergency.is_open()
            && !self.checks.ledger.ending.contains(&emergency.id)
        {
            self.violate(Invariant::NoEmergencyLost, format!("{} has ended by itself", emergency.id));
        }
    }

    pub fn check_restored_emergencies(&mut self) {
        let open = self.centre.as_ref().map(|centre| centre.dcs.state().emergencies).unwrap_or_default();
        if let Some(lost) = self.disk.emergencies.keys().find(|id| open.iter().all(|it| it.id != **id)) {
            self.violate(Invariant::NoEmergencyLost, format!("{lost} is gone after a restart"));
        }
    }
}
