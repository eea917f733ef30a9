//! A message's fields by name, for people and for JSON.

use serde::{Serialize, Serializer};

/// The fields of a message in the order of its layout, without those that are absent. It serialises as a map.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Fields(Vec<(&'static str, Value)>);

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub(super) enum Value {
    Absent,
    Number(u32),
    Text(String),
    List(Vec<Value>),
    Object(Fields),
    /// Fields that stand among those of the message. In a list they make an object.
    Inline(Fields),
}

impl Fields {
    pub(super) fn of<const N: usize>(values: [(&'static str, Value); N]) -> Self {
        let mut fields = Vec::with_capacity(N);
        for (name, value) in values {
            match value {
                Value::Absent => {}
                Value::Inline(inner) => fields.extend(inner.0),
                value => fields.push((name.trim_start_matches("r#"), value)),
            }
        }
        Self(fields)
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl Value {
    pub fn number(number: impl Into<u32>) -> Self {
        Self::Number(number.into())
    }

    pub fn hex(octets: &[u8]) -> Self {
        Self::Text(hex::encode(octets))
    }

    pub fn object<const N: usize>(values: [(&'static str, Self); N]) -> Self {
        Self::Object(Fields::of(values))
    }

    pub fn inline<const N: usize>(values: [(&'static str, Self); N]) -> Self {
        Self::Inline(Fields::of(values))
    }
}
