//! Short messages, and what the network tells a dispatch centre. All of these layouts are our own.

use r6dc_tetrapol::{
    Address, CallPriority, CellId, FunctionalAddress, OrganisationId, Recipient, StatusContent, ranged_id,
};

use super::{
    coding::{After, Bits, Coding, Counted, Own, Reader, Tagged, Writer},
    declare::records,
    fields::Value,
};

ranged_id!(
    /// Tells the copies of one message or situation from the next. The network counts them in a circle.
    MailId(u32), "a mail identity", 0..=0xffff_ffff
);

records! {
    /// A status or a text, as it is delivered.
    ShortMessage {
        id: MailId as Bits<32>,
        application: u8 as Bits<8>,
        priority: CallPriority as Bits<4>,
        /// Where the sender is.
        cell: CellId as Bits<12>,
        content: StatusContent as Own,
        /// Absent when a dispatch centre sent it (PAS 0001-5-4, 5.9.2).
        from: Option<Address> as Tagged<0x06, Own>,
    }

    /// A subscriber who needs a dispatcher (5.7.5; PAS 0001-5-4, 5.8.1.2.1.1).
    #[derive(Copy)]
    Situation {
        id: MailId as Bits<32>,
        kind: SituationKind as Own,
        /// The network waits for `Request::AnswerEmergency`.
        needs_reply: bool as After<3, Bits<1>>,
        priority: CallPriority as Bits<4>,
        cell: CellId as Bits<12>,
        organisation: OrganisationId as Bits<8>,
        address: Address as Own,
    }
}

impl ShortMessage {
    /// The `data` of a D_DATA_MSG_DOWN.
    pub fn encode(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        Own::write(self, &mut writer);
        writer.finish(0)
    }

    pub fn decode(data: &[u8]) -> Option<Self> {
        Own::read(&mut Reader::new(data))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SituationKind {
    /// A private call found no free gate.
    Overload,
    /// An emergency that calls for the cell's emergency channel.
    EmergencyChannel,
    /// An emergency that calls for a crisis channel.
    CrisisChannel,
    /// An emergency for which the network opens nothing.
    EmergencyOnly,
}

impl Coding<SituationKind> for Own {
    fn read(reader: &mut Reader) -> Option<SituationKind> {
        use SituationKind::*;
        [Overload, EmergencyChannel, CrisisChannel, EmergencyOnly].get(reader.bits(4)? as usize).copied()
    }

    fn write(kind: &SituationKind, writer: &mut Writer) {
        writer.bits(4, *kind as u32);
    }

    fn show(kind: &SituationKind) -> Value {
        Value::number(*kind as u8)
    }
}

/// `00 code:8`, or `01 length:16` and UTF-8.
impl Coding<StatusContent> for Own {
    fn read(reader: &mut Reader) -> Option<StatusContent> {
        match reader.bits(8)? {
            0 => Bits::<8>::read(reader).map(StatusContent::Code),
            1 => String::from_utf8(Counted::<16, Bits<8>>::read(reader)?).ok().map(StatusContent::Text),
            _ => None,
        }
    }

    fn write(content: &StatusContent, writer: &mut Writer) {
        match content {
            StatusContent::Code(code) => writer.bits(16, (*code).into()),
            StatusContent::Text(text) => {
                writer.bits(8, 1);
                Counted::<16, Bits<8>>::write(&text.clone().into_bytes(), writer);
            }
        }
    }

    fn show(content: &StatusContent) -> Value {
        match content {
            StatusContent::Code(code) => Value::inline([("code", Value::number(*code))]),
            StatusContent::Text(text) => Value::inline([("text", Value::Text(text.clone()))]),
        }
    }
}

/// `00 ADR`, `01 0:4 group:12`, or `02 organisation:8 function:8`.
impl Coding<Recipient> for Own {
    fn read(reader: &mut Reader) -> Option<Recipient> {
        match reader.bits(8)? {
            0 => Own::read(reader).map(Recipient::Address),
            1 => Bits::<16>::read(reader).map(Recipient::Group),
            2 => Some(Recipient::Functional(FunctionalAddress {
                organisation: Bits::<8>::read(reader)?,
                function: Bits::<8>::read(reader)?,
            })),
            _ => None,
        }
    }

    fn write(recipient: &Recipient, writer: &mut Writer) {
        match recipient {
            Recipient::Address(address) => After::<8, Own>::write(address, writer),
            Recipient::Group(group) => writer.bits(24, 1 << 16 | u32::from(group.get())),
            Recipient::Functional(FunctionalAddress { organisation, function }) => {
                Own::write(&[2, organisation.get(), *function], writer);
            }
        }
    }

    fn show(recipient: &Recipient) -> Value {
        match recipient {
            Recipient::Address(address) => Own::show(address),
            Recipient::Group(group) => Value::object([("group_id", Value::number(group.get()))]),
            Recipient::Functional(FunctionalAddress { organisation, function }) => Value::object([
                ("organisation", Value::number(organisation.get())),
                ("function", Value::number(*function)),
            ]),
        }
    }
}
