//! Individual addresses (PAS 0001-1-3, 4.2 and 4.4).

use std::{fmt, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// Why a text is not an address.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AddressError {
    #[error("an address holds only digits, spaces, dots and dashes, not {0:?}")]
    Character(char),
    #[error("an address has nine digits, not {0}")]
    Length(usize),
    #[error("a sub-address has 1 to {max} digits, not {0}", max = SubAddress::MAX_DIGITS)]
    SubAddressLength(usize),
}

fn dialled_digits(text: &str) -> Result<String, AddressError> {
    text.chars()
        .filter(|c| !c.is_whitespace() && !matches!(c, '.' | '-'))
        .map(|c| if c.is_ascii_digit() { Ok(c) } else { Err(AddressError::Character(c)) })
        .collect()
}

/// A nine-digit RFSI address: base network, fleet, subfleet, individual.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(u32);

impl Address {
    pub const DIGITS: usize = 9;

    /// The address with this decimal value, if it has at most nine digits.
    pub const fn new(number: u32) -> Option<Self> {
        if number < 1_000_000_000 { Some(Self(number)) } else { None }
    }

    pub const fn get(self) -> u32 {
        self.0
    }

    /// The R field.
    pub const fn base_network(self) -> u16 {
        (self.0 / 1_000_000) as u16
    }
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let digits = dialled_digits(text)?;
        if digits.len() != Self::DIGITS {
            return Err(AddressError::Length(digits.len()));
        }
        Ok(Self(digits.bytes().fold(0, |number, digit| number * 10 + u32::from(digit - b'0'))))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:09}", self.0)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Address {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Address {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Address;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a nine-digit address in quotes, such as \"101510001\"")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Address, E> {
                text.parse().map_err(E::custom)
            }
        }
        deserializer.deserialize_str(Visitor)
    }
}

/// A number in the plan of a PABX or a dispatch centre, which the network carries unread.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct SubAddress(String);

impl SubAddress {
    /// The air interface counts the digits in four bits.
    pub const MAX_DIGITS: usize = 15;

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for SubAddress {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let digits = dialled_digits(text)?;
        match digits.len() {
            1..=Self::MAX_DIGITS => Ok(Self(digits)),
            length => Err(AddressError::SubAddressLength(length)),
        }
    }
}

impl TryFrom<String> for SubAddress {
    type Error = AddressError;

    fn try_from(text: String) -> Result<Self, AddressError> {
        text.parse()
    }
}

impl fmt::Display for SubAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_are_accepted_and_leading_zeros_kept() {
        for text in ["020 2 92 799", "020.2.92.799", "020-2-92-799", " 020\u{a0}292799 "] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), "020292799");
        }
    }

    #[test]
    fn errors_name_the_cause() {
        assert_eq!("12345678".parse::<Address>(), Err(AddressError::Length(8)));
        assert_eq!("1234567890".parse::<Address>(), Err(AddressError::Length(10)));
        assert_eq!("12345678x".parse::<Address>(), Err(AddressError::Character('x')));
        assert_eq!("".parse::<SubAddress>(), Err(AddressError::SubAddressLength(0)));
        let unquoted = serde_json::from_str::<Address>("101510001").unwrap_err();
        assert!(unquoted.to_string().contains("in quotes"), "{unquoted}");
    }

    #[test]
    fn json_carries_nine_digits() {
        let address = Address::new(1_510_001).unwrap();
        assert_eq!(serde_json::to_string(&address).unwrap(), "\"001510001\"");
        assert_eq!(serde_json::from_str::<Address>("\"001 5 10 001\"").unwrap(), address);
        assert_eq!(address.base_network(), 1);
    }
}
