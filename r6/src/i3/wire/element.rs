//! Tagged elements, and how required, optional and repeated parameters map onto them.

use std::iter;

use super::{
    BadElement,
    schema::{ElementSchema, Kind, Presence},
};

/// A value that does not fit the 16-bit length of an element.
pub(super) struct TooLong;

/// A type that fills the value of one element.
pub(super) trait Value: Sized {
    /// Whether a list skips the values of a later version, rather than fail (5.3).
    const OPEN: bool = false;

    fn kind() -> Kind;
    fn write(&self, out: &mut Vec<u8>) -> Result<(), TooLong>;
    fn read(bytes: &[u8]) -> Result<Self, BadElement>;
}

/// A run of elements.
#[derive(Clone, Copy)]
pub(super) struct Elements<'a>(pub &'a [u8]);

impl<'a> Elements<'a> {
    /// Checks that the lengths add up.
    pub fn checked(bytes: &'a [u8]) -> Result<Self, BadElement> {
        let mut rest = Self(bytes);
        while rest.take().is_some() {}
        match rest.0 {
            [] => Ok(Self(bytes)),
            [tag, ..] => Err(BadElement::new(format_args!("the element with tag {tag} is cut short"))),
        }
    }

    pub fn get<P: Parameter>(self, tag: u8, name: &'static str) -> Result<P, BadElement> {
        P::read_all(self.tagged(tag)).map_err(|error| error.within(name))
    }

    fn tagged(mut self, wanted: u8) -> impl Iterator<Item = &'a [u8]> {
        iter::from_fn(move || self.take()).filter_map(move |(tag, value)| (tag == wanted).then_some(value))
    }

    fn take(&mut self) -> Option<(u8, &'a [u8])> {
        let (&[tag, high, low], rest) = self.0.split_first_chunk()?;
        let (value, rest) = rest.split_at_checked(u16::from_be_bytes([high, low]).into())?;
        self.0 = rest;
        Some((tag, value))
    }
}

/// A field of a message or a record: any number of elements with one tag.
pub(super) trait Parameter: Sized {
    type Value: Value;
    const PRESENCE: Presence;

    fn values(&self) -> &[Self::Value];
    fn read_all<'a>(values: impl Iterator<Item = &'a [u8]>) -> Result<Self, BadElement>;

    fn put(&self, tag: u8, out: &mut Vec<u8>) -> Result<(), TooLong> {
        for value in self.values() {
            out.extend([tag, 0, 0]);
            let start = out.len();
            value.write(out)?;
            let length = u16::try_from(out.len() - start).map_err(|_| TooLong)?;
            out[start - 2..start].copy_from_slice(&length.to_be_bytes());
        }
        Ok(())
    }
}

impl<T: Value> Parameter for T {
    type Value = T;
    const PRESENCE: Presence = Presence::Required;

    fn values(&self) -> &[T] {
        std::slice::from_ref(self)
    }

    fn read_all<'a>(values: impl Iterator<Item = &'a [u8]>) -> Result<Self, BadElement> {
        Option::read_all(values)?.ok_or_else(|| BadElement::new("the element is missing"))
    }
}

impl<T: Value> Parameter for Option<T> {
    type Value = T;
    const PRESENCE: Presence = Presence::Optional;

    fn values(&self) -> &[T] {
        self.as_slice()
    }

    fn read_all<'a>(mut values: impl Iterator<Item = &'a [u8]>) -> Result<Self, BadElement> {
        match (values.next(), values.next()) {
            (value, None) => value.map(T::read).transpose(),
            _ => Err(BadElement::new("the element stands twice")),
        }
    }
}

impl<T: Value> Parameter for Vec<T> {
    type Value = T;
    const PRESENCE: Presence = Presence::Repeated;

    fn values(&self) -> &[T] {
        self
    }

    fn read_all<'a>(values: impl Iterator<Item = &'a [u8]>) -> Result<Self, BadElement> {
        values.map(T::read).filter(|value| !matches!(value, Err(error) if T::OPEN && error.unknown)).collect()
    }
}

/// Describes the field that `_field` selects. The selector is never called: it lets a table omit types.
pub(super) fn describe<Owner, P: Parameter>(
    tag: u8,
    name: &'static str,
    _field: fn(&Owner) -> Option<&P>,
) -> ElementSchema {
    ElementSchema { name, tag, presence: P::PRESENCE, kind: P::Value::kind() }
}
