//! The values that both engines hold, and their conversions.

use serde::{Serialize, de::DeserializeOwned};

use crate::{Error, Result};

/// `None` is NULL. It has a type, because PostgreSQL fixes the types of a statement at its first use.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    Integer(Option<i64>),
    Text(Option<String>),
    Blob(Option<Vec<u8>>),
}

impl Value {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Integer(None) | Self::Text(None) | Self::Blob(None))
    }
}

/// An object that is stored as JSON text. Unlike plain text, it keeps the character U+0000.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Json<T>(pub T);

/// PostgreSQL refuses U+0000 in text, so on both engines it becomes U+FFFD.
fn storable(text: impl Into<String>) -> String {
    let text = text.into();
    if text.contains('\0') { text.replace('\0', "\u{fffd}") } else { text }
}

macro_rules! into_value {
    ($variant:ident, $convert:expr, $($source:ty),+) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Some(value).into()
            }
        }

        impl From<Option<$source>> for Value {
            fn from(value: Option<$source>) -> Self {
                Self::$variant(value.map($convert))
            }
        }
    )+};
}

into_value!(Integer, i64::from, i64, i32, u32, u16, u8, bool);
into_value!(Text, storable, String, &String, &str);
into_value!(Blob, Vec::from, Vec<u8>, &[u8]);

impl<T: Serialize> From<Json<T>> for Value {
    fn from(Json(object): Json<T>) -> Self {
        Self::Text(Some(serde_json::to_string(&object).expect("a stored object holds only plain data")))
    }
}

/// What one column can be read as.
pub trait FromValue: Sized {
    fn from_value(value: Value) -> Result<Self>;
}

macro_rules! from_value {
    ($($target:ty: $variant:ident => $convert:expr),+ $(,)?) => {$(
        impl FromValue for $target {
            fn from_value(value: Value) -> Result<Self> {
                let Value::$variant(Some(value)) = value else {
                    return Err(Error::Unexpected(format!("a column is not a {}", stringify!($target))));
                };
                Ok($convert(value))
            }
        }
    )+};
}

from_value! {
    i64: Integer => i64::from,
    bool: Integer => |flag| flag != 0,
    String: Text => String::from,
    Vec<u8>: Blob => Vec::from,
}

impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self> {
        Ok(value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Result<Self> {
        if value.is_null() { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

impl<T: DeserializeOwned> FromValue for Json<T> {
    fn from_value(value: Value) -> Result<Self> {
        let text = String::from_value(value)?;
        serde_json::from_str(&text).map(Json).map_err(|error| Error::Unexpected(error.to_string()))
    }
}

/// The columns of one result, to be taken from left to right.
#[derive(Debug)]
pub struct Row(pub(crate) std::vec::IntoIter<Value>);

impl Row {
    pub fn take<T: FromValue>(&mut self) -> Result<T> {
        T::from_value(self.0.next().ok_or_else(|| Error::Unexpected("a column is missing".to_owned()))?)
    }
}

/// What a row can be read as: one column, a tuple of columns, or a type of your own.
pub trait FromRow: Sized {
    fn from_row(row: Row) -> Result<Self>;
}

impl FromRow for Row {
    fn from_row(row: Row) -> Result<Self> {
        Ok(row)
    }
}

impl<T: FromValue> FromRow for T {
    fn from_row(mut row: Row) -> Result<Self> {
        row.take()
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: FromValue, $($rest: FromValue),*> FromRow for ($first, $($rest),*) {
            fn from_row(mut row: Row) -> Result<Self> {
                Ok((row.take::<$first>()?, $(row.take::<$rest>()?),*))
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);
