//! Identities of groups, coverages, cells and group communications (PAS 0001-1-3, 4.3 and 4.6).

use std::fmt;

use serde::{Deserialize, Serialize};

/// A number outside the range of its identity.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{what} is a number from {min} to {max}, not {value}")]
pub struct OutOfRange {
    what: &'static str,
    min: i64,
    max: i64,
    value: i64,
}

impl OutOfRange {
    #[doc(hidden)]
    pub const fn new(what: &'static str, min: i64, max: i64, value: i64) -> Self {
        Self { what, min, max, value }
    }
}

/// Defines an identity that is a number in a range, checked wherever one is made.
#[macro_export]
macro_rules! ranged_id {
    ($(#[$doc:meta])* $name:ident($raw:ty), $what:literal, $min:literal..=$max:literal) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, ::serde::Serialize, ::serde::Deserialize)]
        #[serde(try_from = "i64")]
        pub struct $name($raw);

        impl $name {
            pub const MIN: Self = Self($min);
            pub const MAX: Self = Self($max);

            /// The identity with this number, if it is in range.
            pub const fn new(number: $raw) -> Option<Self> {
                if matches!(number as i64, $min..=$max) { Some(Self(number)) } else { None }
            }

            pub const fn get(self) -> $raw {
                self.0
            }
        }

        impl TryFrom<i64> for $name {
            type Error = $crate::OutOfRange;

            fn try_from(value: i64) -> Result<Self, Self::Error> {
                <$raw>::try_from(value).ok().and_then(Self::new).ok_or($crate::OutOfRange::new($what, $min, $max, value))
            }
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                ::std::fmt::Display::fmt(&self.0, f)
            }
        }
    };
}

ranged_id!(
    /// An operational group (OG).
    GroupId(u16), "a group", 0..=4095
);
ranged_id!(
    /// A predefined set of cells.
    CoverageId(u8), "a coverage", 1..=255
);
ranged_id!(
    /// A multisite open channel (MOCH) of any kind.
    OpenChannelId(u8), "an open channel", 1..=254
);
ranged_id!(
    /// An organisation of subscribers, such as a fire service.
    OrganisationId(u8), "an organisation", 0..=250
);
ranged_id!(
    /// A radio cell or line access base station: the 12 bits that it broadcasts, as one number.
    CellId(u16), "a cell", 0..=2047
);

/// A group on the coverage that carries it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Talkgroup {
    pub group: GroupId,
    pub coverage: CoverageId,
}

/// The three ways to name a group communication (PAS 0001-5-4, 4.3.2.2.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum GroupCall {
    Talkgroup(Talkgroup),
    /// An ordinary, broadcast, crisis or merging open channel.
    OpenChannel(OpenChannelId),
    /// The single-site emergency channel (ESOCH) of a cell.
    Emergency(CellId),
}

impl fmt::Display for GroupCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Talkgroup(talkgroup) => write!(f, "talkgroup {}", talkgroup.group),
            Self::OpenChannel(id) => write!(f, "open channel {id}"),
            Self::Emergency(cell) => write!(f, "emergency channel of cell {cell}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_out_of_range_names_the_range() {
        assert_eq!(serde_json::from_str::<GroupId>("4095").unwrap(), GroupId::MAX);
        for bad in ["4096", "-1", "65537"] {
            let error = serde_json::from_str::<GroupId>(bad).unwrap_err().to_string();
            assert!(error.contains(&format!("from 0 to 4095, not {bad}")), "{error}");
        }
        assert_eq!(CoverageId::new(0), None);
    }
}
