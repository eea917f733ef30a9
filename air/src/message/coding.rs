//! The codings that layouts are declared with.

use std::marker::PhantomData;

use r6dc_tetrapol::{
    CallPriority, CellId, CoverageId, GroupId, OpenChannelId, OrganisationId, SystemMode, TransmitPriority,
};

pub(super) use super::cursor::{Reader, Writer};
use super::{Cause, MailId, fields::Value};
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

/// One way to lay a `T` out.
pub(super) trait Coding<T> {
    fn read(reader: &mut Reader) -> Option<T>;
    fn write(value: &T, writer: &mut Writer);
    fn show(value: &T) -> Value;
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

            fn show(value: &$type) -> Value {
                Value::number($to(*value))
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
    ChannelId, ChannelId::new, ChannelId::get;
    CoverageId, CoverageId::new, CoverageId::get;
    GroupId, GroupId::new, GroupId::get;
    MailId, MailId::new, MailId::get;
    OpenChannelId, OpenChannelId::new, OpenChannelId::get;
    OrganisationId, OrganisationId::new, OrganisationId::get;
    TransmitPriority, TransmitPriority::new, TransmitPriority::get;
}

impl<const N: usize> Coding<CellId> for Bits<N> {
    fn read(reader: &mut Reader) -> Option<CellId> {
        <Self as Coding<u16>>::read(reader).and_then(CellId::new)
    }

    fn write(cell: &CellId, writer: &mut Writer) {
        writer.bits(N, cell.get().into());
    }

    fn show(cell: &CellId) -> Value {
        let (format, wide, narrow) = (cell.get() >> 10, cell.get() >> 4 & 63, cell.get() & 15);
        let (bs_id, rsw_id) = if format == 0 { (wide, narrow) } else { (narrow, wide) };
        Value::object([
            ("format", Value::number(format)),
            ("bs_id", Value::number(bs_id)),
            ("rsw_id", Value::number(rsw_id)),
        ])
    }
}

/// Sixteen bits, low octet first.
pub(super) struct Le16;

impl Coding<u16> for Le16 {
    fn read(reader: &mut Reader) -> Option<u16> {
        Own::read(reader).map(u16::from_le_bytes)
    }

    fn write(number: &u16, writer: &mut Writer) {
        Own::write(&number.to_le_bytes(), writer);
    }

    fn show(number: &u16) -> Value {
        Value::number(*number)
    }
}

/// A bit without a known meaning that is kept, so that the message is sent again as it came.
pub(super) struct Spare;

impl Coding<bool> for Spare {
    fn read(reader: &mut Reader) -> Option<bool> {
        Bits::<1>::read(reader)
    }

    fn write(bit: &bool, writer: &mut Writer) {
        Bits::<1>::write(bit, writer);
    }

    fn show(_: &bool) -> Value {
        Value::Absent
    }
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

    fn show(octets: &[u8; N]) -> Value {
        Value::hex(octets)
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

    fn show(number: &u32) -> Value {
        Value::Text(format!("{number:0N$}"))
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

    fn show(value: &T) -> Value {
        C::show(value)
    }
}

/// The field, then `N` unused bits.
pub(super) struct Before<const N: usize, C>(PhantomData<C>);

impl<const N: usize, T, C: Coding<T>> Coding<T> for Before<N, C> {
    fn read(reader: &mut Reader) -> Option<T> {
        let value = C::read(reader)?;
        reader.bits(N).and(Some(value))
    }

    fn write(value: &T, writer: &mut Writer) {
        C::write(value, writer);
        writer.bits(N, 0);
    }

    fn show(value: &T) -> Value {
        C::show(value)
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

    fn show(value: &Option<T>) -> Value {
        value.as_ref().map_or(Value::Absent, C::show)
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

    fn show(value: &Option<T>) -> Value {
        value.as_ref().map_or(Value::Absent, C::show)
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

    fn show(octets: &Vec<u8>) -> Value {
        Value::hex(octets)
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

    fn show(items: &Vec<T>) -> Value {
        Value::List(items.iter().map(C::show).collect())
    }
}

/// A length octet, then that many octets.
pub(super) struct Octets;

impl Coding<Vec<u8>> for Octets {
    fn read(reader: &mut Reader) -> Option<Vec<u8>> {
        Counted::<8, Bits<8>>::read(reader)
    }

    fn write(octets: &Vec<u8>, writer: &mut Writer) {
        Counted::<8, Bits<8>>::write(octets, writer);
    }

    fn show(octets: &Vec<u8>) -> Value {
        Value::hex(octets)
    }
}

/// A length in octets, then items of `WIDTH` bits, packed and padded to that length.
pub(super) struct Measured<const WIDTH: usize, C>(PhantomData<C>);

impl<const WIDTH: usize, T, C: Coding<T>> Coding<Vec<T>> for Measured<WIDTH, C> {
    fn read(reader: &mut Reader) -> Option<Vec<T>> {
        let bits = 8 * reader.bits(8)? as usize;
        let items = (0..bits / WIDTH).map(|_| C::read(reader)).collect();
        reader.bits(bits % WIDTH).and(items)
    }

    fn write(items: &Vec<T>, writer: &mut Writer) {
        let count = items.len().min(8 * 255 / WIDTH);
        writer.bits(8, (count * WIDTH).div_ceil(8) as u32);
        items[..count].iter().for_each(|item| C::write(item, writer));
        writer.align();
    }

    fn show(items: &Vec<T>) -> Value {
        Value::List(items.iter().map(C::show).collect())
    }
}

/// One item, then more while octets remain, `MAX` in all.
pub(super) struct Several<const MAX: usize, C>(PhantomData<C>);

impl<const MAX: usize, T, C: Coding<T>> Coding<Vec<T>> for Several<MAX, C> {
    fn read(reader: &mut Reader) -> Option<Vec<T>> {
        let mut items = vec![C::read(reader)?];
        while items.len() < MAX && reader.peek().is_some() {
            items.push(C::read(reader)?);
        }
        Some(items)
    }

    fn write(items: &Vec<T>, writer: &mut Writer) {
        items.iter().take(MAX).for_each(|item| C::write(item, writer));
    }

    fn show(items: &Vec<T>) -> Value {
        Value::List(items.iter().map(C::show).collect())
    }
}
