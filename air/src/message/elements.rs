//! Information elements that several messages share.

use r6dc_tetrapol::{
    Address, CallPriority, CellId, CoverageId, GroupCall, GroupId, OpenChannelId, SubAddress, Talkgroup,
};

use super::{
    OpenChannelEntry,
    coding::{After, Bits, Coding, Counted, Digits, Own, Reader, Tagged, Writer},
    declare::records,
    fields::Value,
};
use crate::bearer::ChannelId;

/// An address of any plan.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adr {
    None,
    Rfsi(Address),
    Pabx(SubAddress),
}

impl Coding<Adr> for Own {
    fn read(reader: &mut Reader) -> Option<Adr> {
        match reader.bits(4)? & 7 {
            0 => reader.bits(4).and(reader.bits(32)).map(|_| Adr::None),
            1 => Digits::<9>::read(reader).and_then(Address::new).map(Adr::Rfsi),
            3 => {
                let count = reader.bits(4)? as usize;
                let digits = reader.digits(count)?;
                reader.bits(4 * 8_usize.saturating_sub(count))?;
                reader.align();
                digits.parse().ok().map(Adr::Pabx)
            }
            _ => None,
        }
    }

    fn write(adr: &Adr, writer: &mut Writer) {
        match adr {
            Adr::None => Own::write(&[0; 5], writer),
            Adr::Rfsi(address) => {
                writer.bits(4, 1);
                Digits::<9>::write(&address.get(), writer);
            }
            Adr::Pabx(number) => {
                let digits = number.as_str();
                writer.bits(8, 0x30 | digits.len() as u32);
                writer.digits(&format!("{digits:0<8}"));
                writer.align();
            }
        }
    }

    fn show(adr: &Adr) -> Value {
        let (cna, digits) = match adr {
            Adr::None => (0, Value::Absent),
            Adr::Rfsi(address) => (1, Digits::<9>::show(&address.get())),
            Adr::Pabx(number) => (3, Value::Text(number.to_string())),
        };
        Value::object([("cna", Value::Number(cna)), ("digits", digits)])
    }
}

impl Coding<Address> for Own {
    fn read(reader: &mut Reader) -> Option<Address> {
        if let Adr::Rfsi(address) = Own::read(reader)? { Some(address) } else { None }
    }

    fn write(address: &Address, writer: &mut Writer) {
        Own::write(&Adr::Rfsi(*address), writer);
    }

    fn show(address: &Address) -> Value {
        Own::show(&Adr::Rfsi(*address))
    }
}

impl Coding<SubAddress> for Own {
    fn read(reader: &mut Reader) -> Option<SubAddress> {
        if let Adr::Pabx(number) = Own::read(reader)? { Some(number) } else { None }
    }

    fn write(number: &SubAddress, writer: &mut Writer) {
        Own::write(&Adr::Pabx(number.clone()), writer);
    }

    fn show(number: &SubAddress) -> Value {
        Own::show(&Adr::Pabx(number.clone()))
    }
}

/// Our own layout: `group:12 0:4 coverage:8`.
impl Coding<Talkgroup> for Own {
    fn read(reader: &mut Reader) -> Option<Talkgroup> {
        Some(Talkgroup { group: Bits::<12>::read(reader)?, coverage: After::<4, Bits<8>>::read(reader)? })
    }

    fn write(talkgroup: &Talkgroup, writer: &mut Writer) {
        Bits::<12>::write(&talkgroup.group, writer);
        After::<4, Bits<8>>::write(&talkgroup.coverage, writer);
    }

    fn show(talkgroup: &Talkgroup) -> Value {
        Value::object([
            ("group_id", Value::number(talkgroup.group.get())),
            ("coverage_id", Value::number(talkgroup.coverage.get())),
        ])
    }
}

/// Our own layout: `kind:8`, then the identity.
impl Coding<GroupCall> for Own {
    fn read(reader: &mut Reader) -> Option<GroupCall> {
        match reader.bits(8)? {
            0 => Own::read(reader).map(GroupCall::Talkgroup),
            1 => Bits::<8>::read(reader).map(GroupCall::OpenChannel),
            2 => Bits::<16>::read(reader).map(GroupCall::Emergency),
            _ => None,
        }
    }

    fn write(call: &GroupCall, writer: &mut Writer) {
        match call {
            GroupCall::Talkgroup(talkgroup) => After::<8, Own>::write(talkgroup, writer),
            GroupCall::OpenChannel(id) => writer.bits(16, 1 << 8 | u32::from(id.get())),
            GroupCall::Emergency(cell) => writer.bits(24, 2 << 16 | u32::from(cell.get())),
        }
    }

    fn show(call: &GroupCall) -> Value {
        Value::object([match call {
            GroupCall::Talkgroup(talkgroup) => ("talkgroup", Own::show(talkgroup)),
            GroupCall::OpenChannel(id) => ("open_channel", Value::number(id.get())),
            GroupCall::Emergency(cell) => ("emergency", Bits::<16>::show(cell)),
        }])
    }
}

records! {
    /// KEY_REFERENCE.
    #[derive(Copy, Default, PartialOrd, Ord)]
    Key {
        key_type: u8 as Bits<4>,
        key_index: u8 as Bits<4>,
    }

    /// The status vector of a terminal. The flags' meanings are not published.
    #[derive(Copy, Default)]
    Status {
        fix: bool as After<2, Bits<1>>,
        pro: bool as After<1, Bits<1>>,
        chg: bool as Bits<1>,
        ren: bool as Bits<1>,
        tra: bool as Bits<1>,
    }

    /// ADD_SETUP_PARAM. Our reading: `sil` is a silent call, and `id` hides the caller.
    #[derive(Copy, Default)]
    SetupParameters {
        sil: bool as Bits<1>,
        r#mod: bool as Bits<1>,
        id: bool as Bits<1>,
        origin: u8 as After<2, Bits<3>>,
    }

    /// Where a traffic channel is.
    #[derive(Copy)]
    TrafficChannel {
        channel_id: ChannelId as After<4, Bits<12>>,
        u_ch_scrambling: u8 as Bits<8>,
        d_ch_scrambling: u8 as Bits<8>,
    }

    /// Names a talkgroup or an open channel in an activation.
    #[derive(Copy)]
    GroupHeader {
        hook: u8 as Bits<2>,
        r#type: u8 as Bits<2>,
        group_id: GroupId as Bits<12>,
        coverage_id: u8 as Bits<8>,
    }

    /// The body of U_CALL_SETUP, in our own layout.
    CallSetup {
        parameters: SetupParameters as Own,
        called: Vec<Address> as Counted<8, Own>,
        user_priority: u8 as Bits<8>,
        subaddress: Option<SubAddress> as Tagged<0x06, Own>,
    }

    /// A cell, padded to two octets.
    #[derive(Copy)]
    PaddedCell {
        cell_id: CellId as Bits<12>,
        unused: () as Bits<4>,
    }
}

impl<const N: usize> Coding<()> for Bits<N> {
    fn read(reader: &mut Reader) -> Option<()> {
        reader.bits(N).map(drop)
    }

    fn write((): &(), writer: &mut Writer) {
        writer.bits(N, 0);
    }

    fn show((): &()) -> Value {
        Value::Absent
    }
}

impl From<CellId> for PaddedCell {
    fn from(cell_id: CellId) -> Self {
        Self { cell_id, unused: () }
    }
}

impl Key {
    pub const CLEAR: Self = Self { key_type: 0, key_index: 0 };

    /// The key is in the message.
    pub const IN_MESSAGE: Self = Self { key_type: 15, key_index: 15 };

    /// The first key of the base network. Each renewal takes the next index.
    pub const NETWORK: Self = Self { key_type: 0, key_index: 1 };

    /// Our own type for the keys that only some subscribers are given.
    pub const fn numbered(key_index: u8) -> Self {
        Self { key_type: 1, key_index }
    }

    pub fn is_encrypted(self) -> bool {
        self.key_index != 0
    }
}

impl SetupParameters {
    pub const FROM_PABX: u8 = 1;
}

impl GroupHeader {
    const OPEN: u8 = 0;
    const INTERNAL: u8 = 1;
    const BROADCAST: u8 = 2;

    pub fn talkgroup(talkgroup: Talkgroup) -> Self {
        Self {
            hook: Self::INTERNAL,
            r#type: 0,
            group_id: talkgroup.group,
            coverage_id: talkgroup.coverage.get(),
        }
    }

    pub fn open_channel(id: OpenChannelId, priority: CallPriority) -> Self {
        let hook = if priority == CallPriority::Broadcast { Self::BROADCAST } else { Self::OPEN };
        Self { hook, r#type: 0, group_id: OpenChannelEntry::combined_group(id), coverage_id: id.get() }
    }

    /// An open channel's number stands in the coverage field, as in D_GROUP_LIST.
    pub fn call(self) -> Option<GroupCall> {
        match self.hook {
            Self::OPEN | Self::BROADCAST => OpenChannelId::new(self.coverage_id).map(GroupCall::OpenChannel),
            _ => CoverageId::new(self.coverage_id)
                .map(|coverage| GroupCall::Talkgroup(Talkgroup { group: self.group_id, coverage })),
        }
    }
}
