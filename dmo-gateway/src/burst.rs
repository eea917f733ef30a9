//! What one slot carries. The sizes of the blocks are the standard's, and the MAC PDUs in them are our own.

use crate::{
    GatewayAddress, Link, LinkAddress, Mni, Position, Ssi,
    bits::{Bits, DecodeError, Reader},
    message::{Countdown, Message, MessageType, Presence},
};

/// SCH/S and SCH/H.
pub(crate) const SYNC_BITS: usize = 60 + 124;
/// SCH/F, less the flag that tells DMAC-END from DMAC-FRAG and one more for the PDU type.
pub(crate) const FRAGMENT_BITS: usize = 268 - 2;
/// Both halves of a slot.
const STOLEN_BITS: usize = 2 * 124;

/// A slot of speech or circuit data, which the gateway passes on as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Traffic(pub [u8; 54]);

/// Stands for the scrambling of normal bursts, by which only those who heard the set-up can read them (13.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Colour(pub(crate) GatewayAddress, pub(crate) Ssi);

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Burst {
    /// A DSB, with DMAC-SYNC or DPRES-SYNC.
    Sync(Bits),
    /// A DNB with DMAC-FRAG or DMAC-END.
    Fragment(Bits),
    /// A DNB with the slot flag set, and up to two DMAC-DATA. With none it is the Null PDU.
    Stolen(Bits),
    Traffic(Colour, Traffic),
}

impl Burst {
    /// Of the messages that begin in it.
    pub fn names(&self) -> Vec<&'static str> {
        match self {
            Self::Sync(bits) if Presence::decode(bits).is_ok() => vec![Presence::NAME],
            Self::Sync(bits) => SyncPdu::decode(bits)
                .and_then(|sync| sync.kind())
                .map(MessageType::name)
                .into_iter()
                .collect(),
            Self::Stolen(bits) => take_stolen(bits).iter().map(|(_, pdu)| pdu.message.name()).collect(),
            Self::Fragment(_) | Self::Traffic(..) => Vec::new(),
        }
    }

    /// For a channel with errors.
    pub fn signalling_mut(&mut self) -> Option<&mut Bits> {
        match self {
            Self::Sync(bits) | Self::Fragment(bits) | Self::Stolen(bits) => Some(bits),
            Self::Traffic(..) => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Route {
    /// The gateway generated message flag.
    pub is_from_gateway: bool,
    pub source: LinkAddress,
    pub destination: LinkAddress,
}

impl Route {
    fn put(&self, bits: &mut Bits) {
        bits.put(&self.is_from_gateway);
        bits.put(&self.destination);
        bits.put(&self.source);
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        Ok(Self { is_from_gateway: reader.take()?, destination: reader.take()?, source: reader.take()? })
    }

    fn has_true_address(&self) -> bool {
        self.source.identity().or(self.destination.identity()).is_some()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Pdu {
    pub route: Route,
    pub message: Message,
}

/// DMAC-SYNC (14.1.1).
#[derive(Debug, Clone)]
pub(crate) struct SyncPdu {
    pub is_repeater: bool,
    pub link: Link,
    pub position: Position,
    pub countdown: Countdown,
    /// The number of SCH/F slots that follow.
    pub fragments: u8,
    pub gateway: GatewayAddress,
    pub route: Route,
    pub mni: Mni,
    /// The message, or its first part.
    pub payload: Bits,
}

impl SyncPdu {
    fn header(&self) -> Bits {
        let mut bits = Bits::default();
        bits.push(Presence::SYSTEM_CODE, 4);
        bits.reserve(2);
        bits.0.extend([true, self.is_repeater]);
        bits.put(&self.link);
        bits.put(&self.position);
        bits.put(&self.countdown);
        bits.push(self.fragments.into(), 4);
        bits.put(&self.gateway);
        self.route.put(&mut bits);
        if self.route.has_true_address() {
            bits.put(&self.mni);
        }
        bits
    }

    /// How much of a message fits.
    pub fn room(&self) -> usize {
        SYNC_BITS - self.header().len()
    }

    pub fn encode(&self) -> Burst {
        let mut bits = self.header();
        bits.0.extend(&self.payload.0);
        bits.0.resize(SYNC_BITS, false);
        Burst::Sync(bits)
    }

    pub fn decode(bits: &Bits) -> Result<Self, DecodeError> {
        let reader = &mut bits.reader();
        let value = reader.number(7)?;
        if value != Presence::SYSTEM_CODE << 3 | 1 {
            return Err(DecodeError::Reserved { element: "the start of a gateway's DMAC-SYNC", value });
        }
        let (is_repeater, link, position, countdown) =
            (reader.take()?, reader.take()?, reader.take()?, reader.take()?);
        let (fragments, gateway, route) = (reader.number(4)? as u8, reader.take()?, Route::take(reader)?);
        let mni = reader.take_if(route.has_true_address())?.unwrap_or_default();
        let payload = Bits(reader.0.to_vec());
        Ok(Self { is_repeater, link, position, countdown, fragments, gateway, route, mni, payload })
    }

    pub fn kind(&self) -> Result<MessageType, DecodeError> {
        MessageType::take(&mut self.payload.reader())
    }
}

pub(crate) fn fragment(part: &[bool], is_last: bool) -> Burst {
    let mut bits = Bits([&[false, is_last], part].concat());
    bits.0.resize(2 + FRAGMENT_BITS, false);
    Burst::Fragment(bits)
}

/// Each DMAC-DATA follows a 1, and a 0 ends the list.
pub(crate) fn stolen(countdown: Countdown, pdus: &[Pdu]) -> Burst {
    let mut bits = Bits::default();
    for pdu in pdus {
        bits.put(&Some(countdown));
        pdu.route.put(&mut bits);
        bits.0.extend(pdu.message.encode().0);
    }
    bits.0.resize(STOLEN_BITS, false);
    Burst::Stolen(bits)
}

/// As far as they can be read.
pub(crate) fn take_stolen(bits: &Bits) -> Vec<(Countdown, Pdu)> {
    let reader = &mut bits.reader();
    let next = || {
        let countdown = reader.take::<Option<_>>().ok()??;
        Some((countdown, Pdu { route: Route::take(reader).ok()?, message: Message::take(reader).ok()? }))
    };
    std::iter::from_fn(next).take(2).collect()
}
