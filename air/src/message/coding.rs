//! Bit fields, most significant first, and the codings that layouts are declared with.

use std::marker::PhantomData;

use r6dc_tetrapol::{
    CallPriority, CellId, CoverageId, GroupId, OpenChannelId, OrganisationId, SystemMode, TransmitPriority,
};

use super::{Cause, MailId};
use crate::bearer::ChannelId;

/// Why octets are not a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    #[error("an empty message")]
    Empty,
    #[error("unknown codop {0:#04x}")]
    UnknownCodop(u8),
    #[error("{message} has a bad or missing {field}")]
    Field { message: &'static str, field: &'static str },
}

pub(super) struct Reader<'a> {
    octets: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(octets: &'a [u8]) -> Self {
        Self { octets, position: 0 }
    }

    pub fn bits(&mut self, count: usize) -> Option<u32> {
        let end = self.position + count;
        let span = self.octets.get(self.position / 8..end.div_ceil(8))?;
        self.position = end;
        let window = span.iter().fold(0_u64, |window, &octet| window << 8 | u64::from(octet));
        Some((window >> (end.next_multiple_of(8) - end) & ((1 << count) - 1)) as u32)
    }

    /// The next whole octet, left unread.
    pub fn peek(&self) -> Option<u8> {
        self.octets.get(self.position.div_ceil(8)).copied()
    }

    pub fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    pub fn digits(&mut self, count: usize) -> Option<String> {
        (0..count).map(|_| char::from_digit(self.bits(4)?, 10)).collect()
    }
}

#[derive(Default)]
pub(super) struct Writer {
    octets: Vec<u8>,
    position: usize,
}

impl Writer {
    pub fn bits(&mut self, count: usize, value: u32) {
        for shift in (0..count).rev() {
            if self.position.is_multiple_of(8) {
                self.octets.push(0);
            }
            self.octets[self.position / 8] |= ((value >> shift) as u8 & 1) << (7 - self.position % 8);
            self.position += 1;
        }
    }

    pub fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    pub fn digits(&mut self, digits: &str) {
        for digit in digits.chars().filter_map(|digit| digit.to_digit(10)) {
            self.bits(4, digit);
        }
    }

    /// The octets, padded with zeros to at least `length`.
    pub fn finish(mut self, length: usize) -> Vec<u8> {
        self.octets.resize(self.octets.len().max(length), 0);
        self.octets
    }
}

/// One way to lay a `T` out.
pub(super) trait Coding<T> {
    fn read(reader: &mut Reader) -> Option<T>;
    fn write(value: &T, writer: &mut Writer);
}

/// The only layout that the type has.
pub(super) struct Own;

/// An unsigned field of `N` bits.
pub(super) struct Bits<const N: usize>;

macro_rules! numbers {
    ($($type:ty, $from:expr, $to:expr;)*) => {$(
        impl<const N: usize> Coding<$type> for Bits<N> {
            fn read(reader: &mut Reader) -> Option<$type> {
                reader.bits(N)?.try_into().ok().and_then($from)
            }

            fn write(value: &$type, writer: &mut Writer) {
                writer.bits(N, u32::from($to(*value)));
            }
        }
    )*};
}

numbers! {
    u8, Some, u8::from;
    u16, Some, u16::from;
    u32, Some, u32::from;
    bool, |bit: u8| Some(bit != 0), u8::from;
    Cause, |code| Some(Cause(code)), |cause: Cause| cause.0;
    CallPriority, CallPriority::from_code, CallPriority::code;
    SystemMode, |code: usize| SystemMode::ALL.get(code).copied(), |mode| mode as u8;
    CellId, CellId::new, CellId::get;
    ChannelId, ChannelId::new, ChannelId::get;
    CoverageId, CoverageId::new, CoverageId::get;
    GroupId, GroupId::new, GroupId::get;
    MailId, MailId::new, MailId::get;
    OpenChannelId, OpenChannelId::new, OpenChannelId::get;
    OrganisationId, OrganisationId::new, OrganisationId::get;
    TransmitPriority, TransmitPriority::new, TransmitPriority::get;
}

impl<const N: usize> Coding<[u8; N]> for Own {
    fn read(reader: &mut Reader) -> Option<[u8; N]> {
        let mut octets = [0; N];
        for octet in &mut octets {
            *octet = reader.bits(8)? as u8;
        }
        Some(octets)
    }

    fn write(octets: &[u8; N], writer: &mut Writer) {
        octets.iter().for_each(|&octet| writer.bits(8, octet.into()));
    }
}

/// `N` decimal digits of four bits each.
pub(super) struct Digits<const N: usize>;

impl<const N: usize> Coding<u32> for Digits<N> {
    fn read(reader: &mut Reader) -> Option<u32> {
        (0..N).try_fold(0, |number, _| {
            reader.bits(4).filter(|&digit| digit < 10).map(|digit| number * 10 + digit)
        })
    }

    fn write(number: &u32, writer: &mut Writer) {
        (0..N as u32).rev().for_each(|place| writer.bits(4, number / 10_u32.pow(place) % 10));
    }
}

/// `N` unused bits, sent as zero and ignored on receipt, then the field.
pub(super) struct After<const N: usize, C>(PhantomData<C>);

impl<const N: usize, T, C: Coding<T>> Coding<T> for After<N, C> {
    fn read(reader: &mut Reader) -> Option<T> {
        reader.bits(N)?;
        C::read(reader)
    }

    fn write(value: &T, writer: &mut Writer) {
        writer.bits(N, 0);
        C::write(value, writer);
    }
}

/// An optional element, on an octet boundary behind its identifier.
pub(super) struct Tagged<const ID: u8, C>(PhantomData<C>);

impl<const ID: u8, T, C: Coding<T>> Coding<Option<T>> for Tagged<ID, C> {
    fn read(reader: &mut Reader) -> Option<Option<T>> {
        if reader.peek() != Some(ID) {
            return Some(None);
        }
        reader.align();
        After::<8, C>::read(reader).map(Some)
    }

    fn write(value: &Option<T>, writer: &mut Writer) {
        if let Some(value) = value {
            writer.align();
            writer.bits(8, ID.into());
            C::write(value, writer);
        }
    }
}

/// An optional last field, present when octets remain.
pub(super) struct Trailing<C>(PhantomData<C>);

impl<T, C: Coding<T>> Coding<Option<T>> for Trailing<C> {
    fn read(reader: &mut Reader) -> Option<Option<T>> {
        if reader.peek().is_some() { C::read(reader).map(Some) } else { Some(None) }
    }

    fn write(value: &Option<T>, writer: &mut Writer) {
        if let Some(value) = value {
            C::write(value, writer);
        }
    }
}

/// All the remaining octets.
pub(super) struct Rest;

impl Coding<Vec<u8>> for Rest {
    fn read(reader: &mut Reader) -> Option<Vec<u8>> {
        Some(std::iter::from_fn(|| reader.bits(8).map(|octet| octet as u8)).collect())
    }

    fn write(octets: &Vec<u8>, writer: &mut Writer) {
        octets.iter().for_each(|&octet| writer.bits(8, octet.into()));
    }
}

/// A count of `N` bits, then that many items. Senders keep within the count; items beyond it are not sent.
pub(super) struct Counted<const N: usize, C>(PhantomData<C>);

impl<const N: usize, T, C: Coding<T>> Coding<Vec<T>> for Counted<N, C> {
    fn read(reader: &mut Reader) -> Option<Vec<T>> {
        (0..reader.bits(N)?).map(|_| C::read(reader)).collect()
    }

    fn write(items: &Vec<T>, writer: &mut Writer) {
        let count = items.len().min((1 << N) - 1);
        writer.bits(N, count as u32);
        items[..count].iter().for_each(|item| C::write(item, writer));
    }
}

/// Declares structs whose fields are laid out one after the other.
macro_rules! records {
    ($($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty as $coding:ty,)* })*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, Eq)]
        pub struct $name { $($(#[$field_meta])* pub $field: $type,)* }

        impl Coding<$name> for Own {
            fn read(reader: &mut Reader) -> Option<$name> {
                Some($name { $($field: <$coding as Coding<$type>>::read(reader)?,)* })
            }

            fn write(record: &$name, writer: &mut Writer) {
                $(<$coding as Coding<$type>>::write(&record.$field, writer);)*
            }
        }
    )*};
}
pub(super) use records;

/// Declares a family of messages: a codop, then fields. `min` pads a message with zeros to that length.
macro_rules! messages {
    (
        $(#[$meta:meta])* $family:ident;
        $($(#[$variant_meta:meta])* $codop:literal $name:literal $([min $min:literal])?
            $variant:ident { $($field:ident: $type:ty as $coding:ty),* $(,)? })*
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $family { $($(#[$variant_meta])* $variant { $($field: $type,)* },)* }

        impl $family {
            /// The name in the specification.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$variant { .. } => $name,)* }
            }

            pub fn codop(&self) -> u8 {
                match self { $(Self::$variant { .. } => $codop,)* }
            }

            pub fn encode(&self) -> Vec<u8> {
                let mut writer = Writer::default();
                match self {$(
                    Self::$variant { $($field,)* } => {
                        writer.bits(8, $codop);
                        $(<$coding as Coding<$type>>::write($field, &mut writer);)*
                        writer.finish(0 $(+ $min)?)
                    }
                )*}
            }

            /// Octets beyond the last field are ignored: they are padding, or a later version's (4.3.3).
            pub fn decode(octets: &[u8]) -> Result<Self, DecodeError> {
                let (&codop, fields) = octets.split_first().ok_or(DecodeError::Empty)?;
                let reader = &mut Reader::new(fields);
                match codop {
                    $($codop => Ok(Self::$variant {$(
                        $field: <$coding as Coding<$type>>::read(reader)
                            .ok_or(DecodeError::Field { message: $name, field: stringify!($field) })?,
                    )*}),)*
                    _ => Err(DecodeError::UnknownCodop(codop)),
                }
            }
        }
    };
}
pub(super) use messages;
