//! Strings of bits, and the elements that are laid out in them.

use std::fmt;

/// Most significant first.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bits(pub(crate) Vec<bool>);

/// Why bits are not a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    #[error("the message ends too soon")]
    Short,
    #[error("{value} is a reserved value of {element}")]
    Reserved { element: &'static str, value: u32 },
}

impl Bits {
    pub fn from_octets(octets: &[u8]) -> Self {
        let mut bits = Self::default();
        octets.iter().for_each(|&octet| bits.push(octet.into(), 8));
        bits
    }

    /// The last is filled with zeros.
    pub fn to_octets(&self) -> Vec<u8> {
        let octet =
            |bits: &[bool]| bits.iter().zip((0..8).rev()).map(|(&bit, place)| u8::from(bit) << place).sum();
        self.0.chunks(8).map(octet).collect()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Inverts one bit, if there is one at that place.
    pub fn flip(&mut self, place: usize) {
        self.0.get_mut(place).into_iter().for_each(|bit| *bit ^= true);
    }

    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    pub(crate) fn push(&mut self, value: u32, width: usize) {
        self.0.extend((0..width).rev().map(|place| value >> place & 1 == 1));
    }

    pub(crate) fn reserve(&mut self, width: usize) {
        self.0.resize(self.len() + width, false);
    }

    pub(crate) fn put(&mut self, element: &impl Element) {
        element.put(self);
    }

    pub(crate) fn reader(&self) -> Reader<'_> {
        Reader(&self.0)
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&bit| write!(f, "{}", u8::from(bit)))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(pub &'a [bool]);

impl<'a> Reader<'a> {
    pub fn bits(&mut self, width: usize) -> Result<&'a [bool], DecodeError> {
        self.0.split_off(..width).ok_or(DecodeError::Short)
    }

    pub fn number(&mut self, width: usize) -> Result<u32, DecodeError> {
        Ok(self.bits(width)?.iter().fold(0, |value, &bit| value << 1 | u32::from(bit)))
    }

    pub fn take<T: Element>(&mut self) -> Result<T, DecodeError> {
        T::take(self)
    }

    pub fn take_if<T: Element>(&mut self, is_present: bool) -> Result<Option<T>, DecodeError> {
        is_present.then(|| self.take()).transpose()
    }
}

pub(crate) trait Element: Sized {
    fn put(&self, bits: &mut Bits);
    fn take(reader: &mut Reader) -> Result<Self, DecodeError>;
}

impl Element for bool {
    fn put(&self, bits: &mut Bits) {
        bits.0.push(*self);
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        Ok(reader.number(1)? == 1)
    }
}

/// A flag, then the element if the flag is set.
impl<T: Element> Element for Option<T> {
    fn put(&self, bits: &mut Bits) {
        bits.put(&self.is_some());
        self.iter().for_each(|element| bits.put(element));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let is_present = reader.take()?;
        reader.take_if(is_present)
    }
}

/// Numbers of a fixed width.
macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident: $width:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            pub const MAX: Self = Self((1 << $width) - 1);

            /// Keeps the bits that fit.
            pub const fn new(value: u32) -> Self {
                Self(value & Self::MAX.0)
            }

            pub const fn get(self) -> u32 {
                self.0
            }
        }

        impl $crate::bits::Element for $name {
            fn put(&self, bits: &mut $crate::Bits) {
                bits.push(self.0, $width);
            }

            fn take(reader: &mut $crate::bits::Reader) -> Result<Self, $crate::DecodeError> {
                reader.number($width).map(Self)
            }
        }
    )*};
}

/// Elements with named values. The first is the default. A reserved value reads as the one after `else`, or fails.
macro_rules! coded {
    ($(
        $(#[$doc:meta])*
        $name:ident: $width:literal $(else $other:ident)? {
            $first:ident = $first_code:literal, $($(#[$note:meta])* $value:ident = $code:literal,)*
        }
    )*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name {
            #[default]
            $first = $first_code,
            $($(#[$note])* $value = $code,)*
        }

        impl $crate::bits::Element for $name {
            fn put(&self, bits: &mut $crate::Bits) {
                bits.push(*self as u32, $width);
            }

            fn take(reader: &mut $crate::bits::Reader) -> Result<Self, $crate::DecodeError> {
                let value = reader.number($width)?;
                let known = [Self::$first, $(Self::$value),*].into_iter().find(|it| *it as u32 == value);
                known$(.or(Some(Self::$other)))?
                    .ok_or($crate::DecodeError::Reserved { element: stringify!($name), value })
            }
        }
    )*};
}

/// Structures whose fields follow each other. `=> N` stands for N reserved bits after a field.
macro_rules! layouts {
    ($(
        $(#[$doc:meta])*
        $name:ident { $($(#[$note:meta])* $field:ident: $type:ty $(=> $reserved:literal)?,)* }
    )*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Default, PartialEq, Eq)]
        pub struct $name {
            $($(#[$note])* pub $field: $type,)*
        }

        impl $crate::bits::Element for $name {
            fn put(&self, bits: &mut $crate::Bits) {
                $(bits.put(&self.$field); $(bits.reserve($reserved);)?)*
            }

            fn take(reader: &mut $crate::bits::Reader) -> Result<Self, $crate::DecodeError> {
                $(let $field = reader.take()?; $(reader.bits($reserved)?;)?)*
                Ok(Self { $($field),* })
            }
        }
    )*};
}

pub(crate) use {coded, layouts, numbers};
