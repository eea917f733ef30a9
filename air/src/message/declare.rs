//! The macros that turn one declaration of a layout into its type, decoder, encoder and named fields.

/// Where a layout comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Layout {
    /// An independent decoder reads it as we do, or it matches received samples.
    Confirmed,
    /// It follows the published field lists, but nothing independent checks all of it.
    Inferred,
    /// Our own design. Another network's message of this name will differ.
    Ours,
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

            fn show(record: &$name) -> Value {
                Value::inline([$((stringify!($field), <$coding as Coding<$type>>::show(&record.$field)),)*])
            }
        }
    )*};
}
pub(super) use records;

/// Declares a family of messages: a codop, a name, the layout's origin, then fields.
///
/// `[min N]` pads a message with zeros to that length. `[if CONDITION]` makes an optional field depend on
/// earlier ones. The codops under `without layout` have a name alone.
macro_rules! messages {
    (
        $(#[$meta:meta])* $family:ident;
        without layout { $($bare_codop:literal $bare_name:literal)* }
        $($(#[$variant_meta:meta])* $codop:literal $name:literal $layout:ident $([min $min:literal])?
            $variant:ident { $($field:ident: $type:ty as $coding:ty $([if $condition:expr])?),* $(,)? })*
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

            /// The name of a codop, whether or not it has a layout.
            pub fn name_of(codop: u8) -> Option<&'static str> {
                match codop {
                    $($codop => Some($name),)*
                    $($bare_codop => Some($bare_name),)*
                    _ => None,
                }
            }

            pub fn layout_of(codop: u8) -> Option<$crate::message::Layout> {
                match codop {
                    $($codop => Some($crate::message::Layout::$layout),)*
                    _ => None,
                }
            }

            pub fn fields(&self) -> $crate::message::Fields {
                match self {$(
                    Self::$variant { $($field,)* } => $crate::message::Fields::of([
                        $((stringify!($field), <$coding as Coding<$type>>::show($field)),)*
                    ]),
                )*}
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
                    $($codop => {
                        $(let $field = messages!(@read <$coding as Coding<$type>>::read(reader) $(, $condition)?)
                            .ok_or(DecodeError::Field { message: $name, field: stringify!($field) })?;)*
                        Ok(Self::$variant { $($field,)* })
                    })*
                    _ => Err(DecodeError::UnknownCodop(codop)),
                }
            }
        }
    };
    (@read $read:expr) => { $read };
    (@read $read:expr, $condition:expr) => { if $condition { $read.filter(Option::is_some) } else { Some(None) } };
}
pub(super) use messages;
