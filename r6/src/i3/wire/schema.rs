//! The wire profile as data, for tools and documents that must agree with it.
//!
//! `DcsMessage::schema` and `DacMessage::schema` make it from the tables that encode and decode.

use serde::Serialize;

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct MessageSchema {
    pub name: &'static str,
    pub code: u8,
    pub elements: Vec<ElementSchema>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct ElementSchema {
    pub name: &'static str,
    pub tag: u8,
    pub presence: Presence,
    pub kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Presence {
    Required,
    Optional,
    Repeated,
}

/// What the value of an element holds.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// One byte: 0 or 1.
    Flag,
    Number {
        bytes: usize,
        min: u32,
        max: u32,
    },
    /// One byte, with the name of each value.
    Enumeration(Vec<(u8, &'static str)>),
    /// UTF-8.
    Text,
    /// 1 to 15 ASCII digits.
    Digits,
    /// 4 or 16 bytes of IP address, then 2 of port.
    SocketAddress,
    Record(Vec<ElementSchema>),
    /// Exactly one of these elements.
    Choice(Vec<ElementSchema>),
}
