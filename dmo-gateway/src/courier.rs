//! Gets one piece of short data across the channel, for a radio or for the gateway (6.3.1, 9.4.1).

use crate::{
    Count, Frames, LinkAddress, Seconds, Tick,
    burst::{Pdu, Route},
    mac::{Mac, Manner},
    message::{Message, Priority, Receipt, RejectCause, ShortData},
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DataFailure {
    #[error("nothing answered")]
    NoAnswer,
    #[error("it did not arrive whole")]
    Damaged,
    #[error("it was rejected")]
    Rejected(RejectCause),
    #[error("a more urgent call took the channel")]
    Preempted,
    #[error("the channel stayed busy")]
    Busy,
    #[error("the radio may not use the gateway")]
    NotAuthorized,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub answer: Seconds,
    pub repeats: Count,
    pub negatives: Count,
    pub silences: Count,
    /// What a pre-emptor waits for: so many fragments, and so long for their answer.
    pub last_fragments: Count,
    pub grace: Frames,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    Waiting,
    /// To be sent again, after a random wait.
    Again,
    Done(Result<(), DataFailure>),
}

#[derive(Debug)]
pub(crate) struct Courier {
    pub route: Route,
    pub data: ShortData,
    is_acknowledged: bool,
    limits: Limits,
    manner: Option<Manner>,
    negatives: u8,
    silences: u8,
    sent_until: Tick,
    /// Who waits for the channel, and until when.
    preemptor: Option<(LinkAddress, Tick)>,
}

impl Courier {
    pub fn new(route: Route, data: ShortData, is_acknowledged: bool, limits: Limits) -> Self {
        let sent_until = Tick(0);
        Self {
            route,
            data,
            is_acknowledged,
            limits,
            manner: None,
            negatives: 0,
            silences: 0,
            sent_until,
            preemptor: None,
        }
    }

    pub fn priority(&self) -> Priority {
        self.data.header.priority
    }

    pub fn send(&mut self, mac: &mut Mac, manner: Manner, is_in_call: bool) {
        self.data.header.is_in_call = is_in_call;
        let (message, times) = match self.is_acknowledged {
            true => (Message::SdsData(self.data.clone()), 1),
            false => (Message::SdsUdata(self.data.clone()), self.limits.repeats.0),
        };
        let pdu = Pdu { route: self.route, message };
        (0..times).for_each(|_| self.sent_until = mac.send(manner, &pdu));
        self.manner = Some(manner);
    }

    pub fn on_answer(&mut self, mac: &mut Mac, message: &Message) -> Progress {
        match (message, self.manner) {
            (Message::SdsAck(Receipt::Complete), _) => Progress::Done(Ok(())),
            (Message::Reject(cause), _) => Progress::Done(Err(DataFailure::Rejected(*cause))),
            (Message::SdsAck(_), Some(manner)) if self.negatives + 1 < self.limits.negatives.0 => {
                self.negatives += 1;
                self.send(mac, manner, self.data.header.is_in_call);
                Progress::Waiting
            }
            (Message::SdsAck(_), _) => Progress::Done(Err(DataFailure::Damaged)),
            _ => Progress::Waiting,
        }
    }

    pub fn on_time(&mut self, now: Tick) -> Progress {
        if !self.is_acknowledged {
            return if now + 1 >= self.sent_until { Progress::Done(Ok(())) } else { Progress::Waiting };
        }
        if now < self.sent_until + self.limits.answer {
            return Progress::Waiting;
        }
        self.silences += 1;
        if self.silences < self.limits.silences.0 {
            Progress::Again
        } else {
            Progress::Done(Err(DataFailure::NoAnswer))
        }
    }

    /// 13.5.7.2.3: what is nearly sent is seen through.
    pub fn note_preemptor(&mut self, mac: &mut Mac, preemptor: LinkAddress, priority: Priority) {
        if priority.preempts(self.priority()) && self.preemptor.is_none() {
            let is_long = mac.fragments_left() > self.limits.last_fragments.0.into();
            if is_long {
                mac.abandon();
            }
            self.preemptor =
                Some((preemptor, if is_long { mac.now } else { self.sent_until + self.limits.grace }));
        }
    }

    /// The pre-emptor to whom the channel must go now.
    pub fn take_preemptor(&mut self, now: Tick, progress: Progress) -> Option<LinkAddress> {
        self.preemptor
            .take_if(|(_, due)| now >= *due || progress != Progress::Waiting)
            .map(|(address, _)| address)
    }
}

/// Knows short data that is sent again because its acknowledgement was lost (9.4.2.1.1). The messages have no
/// number, so the same content from the same sender counts once within a few seconds.
#[derive(Debug, Default)]
pub(crate) struct Repetitions(Vec<(Route, ShortData, Tick)>);

impl Repetitions {
    const MEMORY: Frames = Frames(54);

    pub fn is_new(&mut self, now: Tick, route: Route, data: &ShortData) -> bool {
        self.0.retain(|(.., until)| now < *until);
        let last = self.0.extract_if(.., |(other, ..)| *other == route).next();
        self.0.push((route, data.clone(), now + Self::MEMORY));
        last.is_none_or(|(_, last, _)| last.content != data.content)
    }
}
