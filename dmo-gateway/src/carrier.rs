//! The radio path between a gateway and its radios: who hears whom, and what collides.

use crate::{Burst, Gateway, Kind, Radio};

/// An end of a path. Radios are counted as they are given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Station {
    Gateway,
    Radio(usize),
}

/// Runs one slot, and gives what was sent in it. `path` is told the sender and the receiver of each burst, and gives
/// what arrives. Two bursts that reach a receiver together destroy each other.
pub fn run_slot(
    gateway: &mut Gateway,
    radios: &mut [&mut Radio],
    mut path: impl FnMut(Station, Station, &Burst) -> Option<Burst>,
) -> Vec<(Station, Burst)> {
    let of_radios = radios
        .iter_mut()
        .enumerate()
        .filter_map(|(place, radio)| Some((Station::Radio(place), radio.transmit()?)));
    let sent: Vec<_> =
        gateway.transmit().map(|burst| (Station::Gateway, burst)).into_iter().chain(of_radios).collect();
    let has_two_carriers = gateway.config().kind == Kind::Repeater1B;
    let mut heard_by = |receiver: Station| {
        if sent.iter().any(|(sender, _)| *sender == receiver) {
            return None;
        }
        let audible = sent
            .iter()
            .filter(|(sender, _)| !has_two_carriers || [*sender, receiver].contains(&Station::Gateway));
        let mut arriving = audible.filter_map(|(sender, burst)| path(*sender, receiver, burst));
        arriving.next().filter(|_| arriving.next().is_none())
    };
    gateway.receive(heard_by(Station::Gateway).as_ref());
    for (place, radio) in radios.iter_mut().enumerate() {
        radio.receive(heard_by(Station::Radio(place)).as_ref());
    }
    sent
}
