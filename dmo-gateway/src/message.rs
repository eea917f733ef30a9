//! The messages of the direct-mode channel (clause 14), and those of annex B.
//!
//! Where a table of EN 300 396-5 gives a layout, it is followed bit for bit. The rest is defined in part 3, which we
//! do not have, and is marked as our own.

mod elements;
mod gateway;
mod ordinary;
mod presence;
mod short_data;
mod status;
#[cfg(test)]
mod tests;

pub use self::{elements::*, gateway::*, ordinary::*, presence::*, short_data::*, status::*};
use crate::bits::{Bits, DecodeError, Reader};

/// The message type under which the subtypes of 14.6.1 follow. The types are our own.
const GATEWAY_SPECIFIC: u32 = 31;

macro_rules! messages {
    ($($type:tt $(. $subtype:literal)? $name:literal $variant:ident $(($content:ident))?,)*) => {
        #[derive(Debug, Clone, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Message {
            $(#[doc = $name] $variant $(($content))?,)*
        }

        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum MessageType {
            $($variant,)*
        }

        impl MessageType {
            const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            fn codes(self) -> (u32, Option<u32>) {
                match self {
                    $(Self::$variant => ($type, None$(.or(Some($subtype)))?),)*
                }
            }
        }

        impl Message {
            pub(crate) fn kind(&self) -> MessageType {
                match self {
                    $(Self::$variant { .. } => MessageType::$variant,)*
                }
            }

            fn put_content(&self, bits: &mut Bits) {
                match self {
                    $(messages!(@pattern $variant content $($content)?) => {
                        $(bits.put(content as &$content);)?
                    })*
                }
            }

            fn take_content(kind: MessageType, reader: &mut Reader) -> Result<Self, DecodeError> {
                Ok(match kind {
                    $(MessageType::$variant => Self::$variant $((reader.take::<$content>()?))?,)*
                })
            }
        }
    };
    (@pattern $variant:ident $binding:ident) => { Self::$variant };
    (@pattern $variant:ident $binding:ident $content:ident) => { Self::$variant($binding) };
}

messages! {
    0 "DM-RESERVED" Reserved(Reservation),
    1 "DM-SDS OCCUPIED" SdsOccupied(DataHeader),
    2 "DM-TIMING ACK" TimingAck(TimingAdjustment),
    3 "DM-SETUP" Setup(Announcement),
    4 "DM-SETUP PRES" SetupPres(Announcement),
    5 "DM-CONNECT" Connect(CircuitMode),
    6 "DM-DISCONNECT" Disconnect,
    7 "DM-CONNECT ACK" ConnectAck(Announcement),
    8 "DM-OCCUPIED" Occupied(Announcement),
    9 "DM-RELEASE" Release(ReleaseCause),
    10 "DM-TX CEASED" TxCeased(TxCeased),
    11 "DM-TX REQUEST" TxRequest(Priority),
    12 "DM-TX ACCEPT" TxAccept,
    13 "DM-PREEMPT" Preempt(Preempt),
    14 "DM-PRE ACCEPT" PreAccept(Purpose),
    15 "DM-REJECT" Reject(RejectCause),
    16 "DM-INFO" Info(Info),
    17 "DM-SDS UDATA" SdsUdata(ShortData),
    18 "DM-SDS DATA" SdsData(ShortData),
    19 "DM-SDS ACK" SdsAck(Receipt),
    GATEWAY_SPECIFIC.0 "DM-GSETUP" GSetup(GSetup),
    GATEWAY_SPECIFIC.1 "DM-GCONNECT" GConnect(GConnect),
    GATEWAY_SPECIFIC.2 "DM-GACK" GAck(GAck),
    GATEWAY_SPECIFIC.3 "DM-GRELEASE" GRelease(GatewayReleaseCause),
    GATEWAY_SPECIFIC.4 "DM-GTX REQUEST" GTxRequest(GTxRequest),
    GATEWAY_SPECIFIC.5 "DM-GTX ACCEPT" GTxAccept(Acceptance),
    GATEWAY_SPECIFIC.6 "DM-GPREEMPT" GPreempt(GPreempt),
    GATEWAY_SPECIFIC.7 "DM-GPRE ACCEPT" GPreAccept(Acceptance),
    GATEWAY_SPECIFIC.8 "DM-GREJECT" GReject(GatewayRejectCause),
    GATEWAY_SPECIFIC.9 "DM-GREGISTER REQUEST" GRegisterRequest(GRegisterRequest),
    GATEWAY_SPECIFIC.10 "DM-GREGISTER ACCEPT" GRegisterAccept(GRegisterAccept),
    GATEWAY_SPECIFIC.11 "DM-GREGISTER REJECT" GRegisterReject(GRegisterReject),
    GATEWAY_SPECIFIC.12 "DM-GREGISTER CANCEL" GRegisterCancel(GRegisterCancel),
    GATEWAY_SPECIFIC.13 "DM-GCANCEL ACK" GCancelAck(GCancelAck),
}

impl MessageType {
    pub fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let code = reader.number(5)?;
        let subtype = (code == GATEWAY_SPECIFIC).then(|| reader.number(5)).transpose()?;
        let known = Self::ALL.iter().copied().find(|kind| kind.codes() == (code, subtype));
        known.ok_or(DecodeError::Reserved { element: "the message type", value: subtype.unwrap_or(code) })
    }

    pub fn is_gateway_specific(self) -> bool {
        self.codes().1.is_some()
    }
}

impl Message {
    /// As the standard spells it.
    pub fn name(&self) -> &'static str {
        self.kind().name()
    }

    /// Five bits of message type, then the elements.
    pub fn encode(&self) -> Bits {
        let (mut bits, (code, subtype)) = (Bits::default(), self.kind().codes());
        [code].into_iter().chain(subtype).for_each(|code| bits.push(code, 5));
        self.put_content(&mut bits);
        bits
    }

    /// Bits that follow the message are ignored.
    pub fn decode(bits: &Bits) -> Result<Self, DecodeError> {
        Self::take(&mut bits.reader())
    }

    pub(crate) fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        Self::take_content(MessageType::take(reader)?, reader)
    }
}
