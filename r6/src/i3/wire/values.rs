//! The encoding of every parameter type.

use std::net::{IpAddr, SocketAddr};

use r6dc_tetrapol::{
    Address, CallPriority, CellId, CoverageId, GroupCall, GroupId, OpenChannelId, OrganisationId, SubAddress,
    SystemMode, Talkgroup, TransmitPriority,
};

use super::{
    BadElement,
    element::{Elements, Parameter, TooLong, Value, describe},
    schema::Kind,
};
use crate::i3::*;

/// Implements `Value` from its three parts.
macro_rules! value {
    ($type:ty, $kind:expr, |$this:ident, $out:ident| $write:expr, |$bytes:ident| $read:expr $(, $open:expr)?) => {
        impl Value for $type {
            $(const OPEN: bool = $open;)?

            fn kind() -> Kind {
                $kind
            }

            fn write(&self, $out: &mut Vec<u8>) -> Result<(), TooLong> {
                let $this = self;
                $write;
                Ok(())
            }

            fn read($bytes: &[u8]) -> Result<Self, BadElement> {
                $read
            }
        }
    };
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        value!(
            $type,
            Kind::Number { bytes: size_of::<Self>(), min: 0, max: Self::MAX.into() },
            |number, out| out.extend(number.to_be_bytes()),
            |bytes| bytes.try_into().map(Self::from_be_bytes).map_err(|_| {
                BadElement::new(format_args!("its length is {}, not {}", bytes.len(), size_of::<Self>()))
            })
        );
    )*};
}

macro_rules! identities {
    ($($type:ident($raw:ty)),* $(,)?) => {$(
        value!(
            $type,
            Kind::Number { bytes: size_of::<$raw>(), min: Self::MIN.get().into(), max: Self::MAX.get().into() },
            |id, out| id.get().write(out)?,
            |bytes| Self::try_from(i64::from(<$raw>::read(bytes)?)).map_err(BadElement::new)
        );
    )*};
}

/// One byte each. `=>` gives the reading of a code that is not listed.
macro_rules! enumerations {
    ($($type:ident $((open = $open:expr))? { $($code:literal $variant:ident),* $(,)? } $(=> $other:expr;)?)*) => {$(
        value!(
            $type,
            Kind::Enumeration(vec![$(($code, stringify!($variant))),*]),
            |value, out| out.push(match value { $(Self::$variant => $code,)* }),
            |bytes| match u8::read(bytes)? {
                $($code => Ok(Self::$variant),)*
                code => None$(.or(Some($other(code))))?.ok_or_else(|| unknown_code(code)),
            }
            $(, $open)?
        );
    )*};
}

macro_rules! records {
    ($($type:ident { $($tag:literal $field:ident),* })*) => {$(
        value!(
            $type,
            Kind::Record(vec![$(describe($tag, stringify!($field), |record: &Self| Some(&record.$field))),*]),
            |record, out| { $(record.$field.put($tag, out)?;)* },
            |bytes| {
                let elements = Elements::checked(bytes)?;
                Ok(Self { $($field: elements.get($tag, stringify!($field))?),* })
            }
        );
    )*};
}

macro_rules! choices {
    ($($type:ident $((open = $open:expr))? { $($tag:literal $variant:ident),* })*) => {$(
        value!(
            $type,
            Kind::Choice(vec![$(describe($tag, stringify!($variant), |choice: &Self| match choice {
                Self::$variant(value) => Some(value),
                _ => None,
            })),*]),
            |choice, out| match choice { $(Self::$variant(value) => value.put($tag, out)?,)* },
            |bytes| {
                let elements = Elements::checked(bytes)?;
                only_one([$(elements.get::<Option<_>>($tag, stringify!($variant))?.map(Self::$variant)),*])
            }
            $(, $open)?
        );
    )*};
}

fn unknown_code(code: u8) -> BadElement {
    BadElement::unknown(format_args!("value {code} is unknown"))
}

fn only_one<T>(alternatives: impl IntoIterator<Item = Option<T>>) -> Result<T, BadElement> {
    let mut present = alternatives.into_iter().flatten();
    match (present.next(), present.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(BadElement::unknown("it holds no known alternative")),
        _ => Err(BadElement::new("it holds more than one alternative")),
    }
}

/// The top two bits of a cause are its family, so that a peer's own cause still says whether to try again.
fn cause_of_family(code: u8) -> Cause {
    match code >> 6 {
        0 => Cause::CallOver,
        1 => Cause::OtherRequestFault,
        2 => Cause::OtherTemporaryFault,
        _ => Cause::OtherPersistentFault,
    }
}

fn read_socket_address(bytes: &[u8]) -> Option<SocketAddr> {
    let (ip, port) = bytes.split_last_chunk()?;
    let ip =
        <[u8; 4]>::try_from(ip).map(IpAddr::from).or_else(|_| <[u8; 16]>::try_from(ip).map(IpAddr::from));
    Some(SocketAddr::new(ip.ok()?, u16::from_be_bytes(*port)))
}

value!(bool, Kind::Flag, |flag, out| out.push(u8::from(*flag)), |bytes| match u8::read(bytes)? {
    0 => Ok(false),
    1 => Ok(true),
    other => Err(BadElement::new(format_args!("a flag is 0 or 1, not {other}"))),
});
value!(String, Kind::Text, |text, out| out.extend(text.bytes()), |bytes| {
    str::from_utf8(bytes).map(str::to_owned).map_err(|_| BadElement::new("the text is not UTF-8"))
});
value!(SubAddress, Kind::Digits, |digits, out| out.extend(digits.as_str().bytes()), |bytes| {
    String::read(bytes)?.parse().map_err(BadElement::new)
});
value!(
    Address,
    Kind::Number { bytes: 4, min: 0, max: 999_999_999 },
    |address, out| address.get().write(out)?,
    |bytes| Self::new(u32::read(bytes)?).ok_or_else(|| BadElement::new("an address has at most nine digits"))
);
value!(
    SocketAddr,
    Kind::SocketAddress,
    |address, out| {
        match address.ip() {
            IpAddr::V4(ip) => out.extend(ip.octets()),
            IpAddr::V6(ip) => out.extend(ip.octets()),
        }
        address.port().write(out)?;
    },
    |bytes| read_socket_address(bytes).ok_or_else(|| BadElement::new("a socket address has 6 or 18 bytes"))
);
// Priorities keep the codes of the air interface.
value!(
    CallPriority,
    Kind::Enumeration(
        Self::ALL
            .map(Self::code)
            .into_iter()
            .zip(["Routine", "Urgent", "Flash", "Broadcast", "Crisis", "Emergency"])
            .collect()
    ),
    |priority, out| out.push(priority.code()),
    |bytes| u8::read(bytes).and_then(|code| Self::from_code(code).ok_or_else(|| unknown_code(code)))
);

integers!(u8, u16, u32);

identities! {
    CallReference(u8), CellId(u16), CoverageId(u8), DcOrganisationId(u16), GateId(u16), GroupId(u16),
    HandlerId(u16), MessageReference(u16), OpenChannelId(u8), OrganisationId(u8), TransmitPriority(u8),
    Epoch(u32), Serial(u32), TrunkId(u16), Version(u8),
}

enumerations! {
    Access { 1 Line, 2 Radio }
    CallType { 1 Talkgroup, 2 OpenChannel, 3 Broadcast, 4 Crisis, 5 Emergency, 6 PriorityScan, 7 SequentialScan }
    ListClass { 1 EmergencyChannel, 2 OpenChannel, 3 Talkgroup, 4 Coverage, 5 Group }
    ObjectClass { 1 Dac, 2 Handler, 3 Organisation, 4 Trunk, 5 Gate }
    Reception { 1 Begin, 2 Address, 3 End }
    ReferenceType { 1 New, 2 Current }
    Service(open = true) { 1 Private, 2 Talkgroup, 3 OpenChannel, 4 Emergency, 5 Sms }
    Signalling { 1 Overload, 2 EmergencyChannel, 3 CrisisChannel, 4 EmergencyOnly }
    SystemMode { 0 Normal, 1 Fbm1, 2 Fbm2, 3 Fbm31, 4 Fbm32 }
    Tone { 0 Off, 1 RingBack, 2 Busy, 3 Congestion }
    TrunkKind { 1 Trunk, 2 Terminal }
    Cause {
        0x00 CallOver,

        0x40 OtherRequestFault, 0x41 ProtocolError, 0x42 BadParameter, 0x43 CallNotSupportedByTrunk,
        0x44 AccessRightError, 0x45 UnknownObject, 0x46 UnknownNumber, 0x47 OpenChannelAlreadySetUp,
        0x48 MaximumGroupsExceeded, 0x49 SubscriberProblem,

        0x80 OtherTemporaryFault, 0x81 GateBusy, 0x82 NetworkOverload, 0x83 DistantPreempted, 0x84 NoAnswer,
        0x85 NotRegistered, 0x86 RefusedService, 0x87 CalledTerminalBusy, 0x88 RoamingStation,
        0x89 PriorityMessage, 0x8a PriorityIncoming, 0x8b PriorityApplication, 0x8c NotifiedCall,
        0x8d ExceptionalProblem, 0x8e TemporaryProblem,

        0xc0 OtherPersistentFault, 0xc1 RequestNotSupported, 0xc2 GateDefective, 0xc3 InvalidConfiguration,
        0xc4 NetworkFailure, 0xc5 RemoteLinkFailure, 0xc6 LinkFailure, 0xc7 LostStation, 0xc8 ForbiddenService,
    } => cause_of_family;
}

records! {
    ConfigQuery { 1 parent_class, 2 parent, 3 class }
    DacInfo { 1 name }
    DefaultCall { 1 call_type, 2 calls }
    FunctionalAddress { 1 organisation, 2 function }
    GateInfo { 1 id, 2 trunk, 3 address, 4 registered, 5 forwarded_to, 6 circuit }
    HandlerInfo { 1 id, 2 name, 3 access, 4 cell, 5 mode }
    OpenChannelInfo { 1 id, 2 priority, 3 groups, 4 merging }
    OrganisationInfo { 1 id, 2 name, 3 serves }
    Talkgroup { 1 group, 2 coverage }
    TrunkInfo { 1 id, 2 name, 3 handler, 4 organisation, 5 kind, 6 services }
}

choices! {
    ConfigObject(open = true) { 1 Dac, 2 Handler, 3 Organisation, 4 Trunk, 5 Gate }
    GroupCall { 1 Talkgroup, 2 OpenChannel, 3 Emergency }
    ListEntry(open = true) { 1 EmergencyChannel, 2 OpenChannel, 3 Talkgroup, 4 Coverage, 5 Group }
    Recipient { 1 Address, 2 Group, 3 Functional }
    StatusContent { 1 Code, 2 Text }
}
