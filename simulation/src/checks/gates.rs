//! No gate is in two calls, by the DAC's indications and by the orders that the DPS gets.

use std::{collections::BTreeMap, net::SocketAddr};

use r6dc_dcs::{ChannelId, MediaOrder};
use r6dc_r6::i3::{CallReference, ConfigObject, DacMessage, GateId};

use crate::{Invariant, world::World};

#[derive(Default)]
pub(crate) struct Gates {
    connected: BTreeMap<GateId, CallReference>,
    routes: BTreeMap<SocketAddr, ChannelId>,
}

impl Gates {
    /// Without a link, the DAC tells of no end.
    pub fn forget_transactions(&mut self) {
        self.connected.clear();
    }

    pub fn forget_routes(&mut self) {
        self.routes.clear();
    }
}

impl World {
    pub fn check_indication(&mut self, message: &DacMessage) {
        let connected = &mut self.checks.gates.connected;
        match *message {
            DacMessage::Connect { gate, reference, .. } => match connected.insert(gate, reference) {
                Some(other) if other != reference => {
                    self.violate(
                        Invariant::OneCall,
                        format!("gate {gate} connects call {reference} during call {other}"),
                    );
                }
                Some(_) => {}
                None => self.report.calls += 1,
            },
            DacMessage::End { gate: Some(gate), reference: Some(reference), .. } => {
                connected.retain(|own, call| (*own, *call) != (gate, reference));
            }
            DacMessage::ConfigurationInd { ref objects, .. } => {
                for object in objects {
                    if let ConfigObject::Gate(gate) = object
                        && !gate.registered
                    {
                        connected.remove(&gate.id);
                    }
                }
            }
            _ => {}
        }
    }

    pub fn check_order(&mut self, order: MediaOrder) {
        self.trace(format_args!("DPS < {order:?}"));
        let routes = &mut self.checks.gates.routes;
        match order {
            MediaOrder::Route { channel, circuit, .. } => {
                routes.retain(|other, own| *own != channel || *other == circuit);
                if let Some(other) = routes.insert(circuit, channel.clone()).filter(|other| *other != channel)
                {
                    self.violate(
                        Invariant::OneCall,
                        format!("gate {} is put in {channel} while in {other}", circuit.port()),
                    );
                }
            }
            MediaOrder::Unroute { channel } => routes.retain(|_, own| *own != channel),
            _ => {}
        }
    }
}
