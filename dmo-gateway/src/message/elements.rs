//! Elements that several messages share (14.6, 14.7).

use crate::{
    Tsi,
    bits::{Bits, DecodeError, Element, Reader, coded, layouts, numbers},
};

numbers! {
    /// Passed on as it is. We give speech the value 0.
    CircuitMode: 4;
    PowerClass: 3;
    /// 14.7.1
    Area: 4;
    /// 14.7.11
    RequestLabel: 4;
    /// 14.7.9
    RegistrationLabel: 4;
    /// In frames (14.6.2). For short data our unit is two frames.
    TimeRemaining: 4;
    /// In units of six frames, from the end of frame 6, 12 or 18 (13.4.5.1.5).
    ReservationTime: 6;
    /// One bit for each of frames 1, 4, 7, 9, 10, 13, 15 and 16 (13.4.7.9).
    RequestsBitmap: 8;
    /// Carried, but not obeyed: the channel is modelled in whole slots.
    TimingAdjustment: 12;
}

coded! {
    /// 9.6.2
    Priority: 2 {
        Normal = 0,
        High = 1,
        Preemptive = 2,
        Emergency = 3,
    }

    /// Table 23. The first three values are our own.
    PerceivedState: 2 {
        Occupation = 0,
        Reservation = 1,
        ShortData = 2,
        Registration = 3,
    }
}

impl Priority {
    /// 6.2.4.2, 9.3.4.1
    pub fn preempts(self, other: Self) -> bool {
        self >= Self::Preemptive && self > other
    }
}

layouts! {
    Power {
        class: PowerClass,
        is_controlled: bool,
    }
}

/// The reservation parameters of table 11, which our DM-RESERVED and DM-TX CEASED share.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Reservation {
    /// The channel reservation type. That 1 stands for a set-up is our reading.
    pub is_for_setup: bool,
    pub remaining: ReservationTime,
    /// Present if requests are invited.
    pub requests: Option<RequestsBitmap>,
    pub invites_changeover: bool,
    pub power: Power,
    pub priority: Priority,
}

impl Element for Reservation {
    fn put(&self, bits: &mut Bits) {
        bits.put(&self.is_for_setup);
        bits.put(&self.remaining);
        bits.put(&self.requests.is_some());
        bits.put(&self.invites_changeover);
        self.requests.iter().for_each(|bitmap| bits.put(bitmap));
        bits.put(&self.power);
        bits.reserve(1);
        bits.put(&self.priority);
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let (is_for_setup, remaining) = (reader.take()?, reader.take()?);
        let (invites_requests, invites_changeover) = (reader.take()?, reader.take()?);
        let (requests, power) = (reader.take_if(invites_requests)?, reader.take()?);
        reader.bits(1)?;
        Ok(Self { is_for_setup, remaining, requests, invites_changeover, power, priority: reader.take()? })
    }
}

/// 14.7.6
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ExternalNumber(String);

impl ExternalNumber {
    const DIGITS: &str = "0123456789*#+";
    const LONGEST: usize = 24;

    /// Up to 24 digits, stars, hashes and plus signs.
    pub fn new(digits: &str) -> Option<Self> {
        let fits = digits.len() <= Self::LONGEST && digits.chars().all(|digit| Self::DIGITS.contains(digit));
        fits.then(|| Self(digits.into()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Element for ExternalNumber {
    fn put(&self, bits: &mut Bits) {
        bits.push(self.0.len() as u32, 5);
        self.0
            .chars()
            .filter_map(|digit| Self::DIGITS.find(digit))
            .for_each(|code| bits.push(code as u32, 4));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let count = reader.number(5)?;
        if count as usize > Self::LONGEST {
            return Err(DecodeError::Reserved { element: "the number of digits", value: count });
        }
        let digit = |_| {
            let value = reader.number(4)?;
            Self::DIGITS
                .chars()
                .nth(value as usize)
                .ok_or(DecodeError::Reserved { element: "a digit", value })
        };
        (0..count).map(digit).collect::<Result<_, _>>().map(Self)
    }
}

/// The additional addressing of tables 8, 9 and 25. That type 1 is the calling party alone is our reading.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Addressing {
    pub calling: Option<Tsi>,
    pub routing: Option<Routing>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Routing {
    /// Only in short data: DM-GSETUP has an element of its own for it.
    Area(Area),
    External(ExternalNumber),
}

impl Addressing {
    pub(crate) fn external(&self) -> Option<ExternalNumber> {
        if let Some(Routing::External(number)) = &self.routing { Some(number.clone()) } else { None }
    }
}

impl Element for Addressing {
    fn put(&self, bits: &mut Bits) {
        let routing = match self.routing {
            None => 0,
            Some(Routing::Area(_)) => 2,
            Some(Routing::External(_)) => 4,
        };
        let types = routing + u32::from(self.calling.is_some());
        bits.put(&(types != 0));
        bits.push(types, if types == 0 { 0 } else { 4 });
        self.calling.iter().for_each(|calling| bits.put(calling));
        match &self.routing {
            None => {}
            Some(Routing::Area(area)) => bits.put(area),
            Some(Routing::External(number)) => bits.put(number),
        }
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let value = if reader.take()? { reader.number(4)? } else { 0 };
        let calling = reader.take_if(value % 2 == 1)?;
        let routing = match value / 2 {
            0 => None,
            1 => Some(Routing::Area(reader.take()?)),
            2 => Some(Routing::External(reader.take()?)),
            _ => return Err(DecodeError::Reserved { element: "the additional address types", value }),
        };
        Ok(Self { calling, routing })
    }
}
