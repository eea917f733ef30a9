//! One end of a link in acknowledged mode. One I frame is out at a time, and is repeated at each turn.

use std::collections::VecDeque;

use crate::{
    bearer::{ConnectionRef, Tpdu},
    link::{Command, LinkAddress, LinkFrame},
    message::Tsdu,
    transport::{self, Connections},
};

#[derive(Debug, Default)]
pub(super) struct Acknowledged {
    /// The first is numbered `first`.
    unacknowledged: VecDeque<Segment>,
    first: u8,
    first_is_out: bool,
    expected: u8,
    incoming: Connections,
}

#[derive(Debug)]
struct Segment {
    information: Vec<u8>,
    /// The connection of the user's message that it is a part of, if any.
    of_message: Option<ConnectionRef>,
}

impl Acknowledged {
    /// A long text takes seconds, so an emergency must not wait behind one in either direction.
    pub fn push(&mut self, reference: ConnectionRef, tpdu: &Tpdu) {
        let mut waiting = self.unacknowledged.split_off(usize::from(self.first_is_out));
        if matches!(tpdu, Tpdu::Disconnect(Some(Tsdu::UAbort { .. }))) {
            waiting.retain(|segment| segment.of_message != Some(reference));
        }
        let (is_message, overtakes) = match tpdu {
            Tpdu::Request { tsdu: Tsdu::UDataMsgUp { .. } | Tsdu::DDataMsgDown { .. }, .. } => (true, false),
            Tpdu::Request { tsdu: Tsdu::DExtendedStatus { .. }, .. } => (false, true),
            _ => (false, reference >= ConnectionRef::FIRST_OF_REQUESTS),
        };
        let yields = |it: &&Segment| overtakes && it.of_message.is_some_and(|other| other != reference);
        let overtaken = waiting.split_off(waiting.len() - waiting.iter().rev().take_while(yields).count());
        let of_message = is_message.then_some(reference);
        let new = transport::connection(reference, tpdu)
            .into_iter()
            .map(|information| Segment { information, of_message });
        self.unacknowledged.extend(waiting.into_iter().chain(new).chain(overtaken));
    }

    pub fn backlog(&self) -> usize {
        self.unacknowledged.len()
    }

    /// What to send at this end's turn. It hands the turn over.
    pub fn turn(&mut self, address: LinkAddress) -> LinkFrame {
        let (nr, ns, poll) = (self.expected, self.first, true);
        let Some(information) = self.unacknowledged.front().map(|it| it.information.clone()) else {
            return super::bare(address, Command::Rr { nr, poll });
        };
        self.first_is_out = true;
        LinkFrame { address, command: Command::I { nr, ns, poll }, information }
    }

    pub fn receive(&mut self, frame: &LinkFrame) -> Option<(ConnectionRef, Tpdu)> {
        let (Command::I { nr, .. } | Command::Rr { nr, .. }) = frame.command else { return None };
        if self.first_is_out && nr == (self.first + 1) % 8 {
            self.unacknowledged.pop_front();
            (self.first, self.first_is_out) = (nr, false);
        }
        if !matches!(frame.command, Command::I { ns, .. } if ns == self.expected) {
            return None;
        }
        self.expected = (self.expected + 1) % 8;
        self.incoming.push(&frame.information)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_is_lost_each_message_arrives_once_and_in_order() {
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let message = |n: usize| Tpdu::Data(Tsdu::DDataMsgDown { data: vec![n as u8; n * 17] });
            let sent: Vec<_> = (0..20).map(|n| (ConnectionRef::MIN, message(n))).collect();
            let mut ends = [(); 2].map(|()| (Acknowledged::default(), Vec::new()));
            for (end, _) in &mut ends {
                sent.iter().for_each(|(reference, tpdu)| end.push(*reference, tpdu));
            }
            while ends.iter().any(|(end, _)| end.backlog() > 0) {
                let from = random.usize(..2);
                let frame = ends[from].0.turn(LinkAddress::ALL);
                let (end, received) = &mut ends[1 - from];
                received.extend(random.bool().then(|| end.receive(&frame)).flatten());
            }
            assert!(ends.iter().all(|(_, received)| *received == sent), "seed {seed}");
        }
    }
}
