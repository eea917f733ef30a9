//! The forms in which demodulated bits are saved, and how to tell them apart.

use anyhow::{Result, bail};

use super::note;

/// How many bytes tell the form. At one byte a bit they arrive in 32 ms.
pub const SAMPLE: usize = 256;

pub const FORMS: &str = "a bit file has one byte (0 or 1) for each bit, the digits 0 and 1, or packed bits";

const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// One byte, 0 or 1, for each bit.
    Bytes,
    /// The characters 0 and 1, in ASCII, UTF-8 or UTF-16, after a byte-order mark of this length.
    Digits {
        mark: usize,
    },
    PackedHighFirst,
    PackedLowFirst,
}

impl Form {
    /// The forms that input which starts so may have. Only decoding tells the order of packed bits.
    pub fn candidates(sample: &[u8]) -> Vec<Self> {
        let mark = BYTE_ORDER_MARKS.iter().find(|mark| sample.starts_with(mark)).map_or(0, |mark| mark.len());
        let is_text = |byte: &u8| byte.is_ascii_graphic() || is_filler(*byte);
        let ones = sample.iter().filter(|&&byte| byte == 1).count();
        let others = sample.iter().filter(|&&byte| byte > 1).count();
        if ones >= 4 * others {
            vec![Self::Bytes]
        } else if sample[mark..].iter().all(is_text) {
            vec![Self::Digits { mark }]
        } else {
            vec![Self::PackedHighFirst, Self::PackedLowFirst]
        }
    }

    /// How many bits a byte of zero stands for.
    pub fn bits_in_a_zero(self) -> u64 {
        match self {
            Self::Bytes => 1,
            Self::Digits { .. } => 0,
            Self::PackedHighFirst | Self::PackedLowFirst => 8,
        }
    }
}

/// Separators, the other half of a UTF-16 character, and the end-of-file mark of DOS.
fn is_filler(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b',' | b';' | 0 | 0x1a)
}

/// What a file is, if it is of a kind that gets mistaken for a bit file, and what to do about it.
pub fn foreign_kind(sample: &[u8]) -> Option<&'static str> {
    let compressed: [&[u8]; 5] = [b"\x1f\x8b\x08", b"PK\x03\x04", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"BZh"];
    if compressed.iter().any(|magic| sample.starts_with(magic)) {
        Some("it is compressed; unpack it first")
    } else {
        sample.starts_with(b"RIFF").then_some("it is a WAV file; demodulate it first")
    }
}

/// Turns successive pieces of input into one byte a bit.
pub struct Unpacker {
    form: Form,
    offset: u64,
    line: u64,
    has_warned: bool,
}

impl Unpacker {
    /// `offset` is where in the input its first piece lies.
    pub fn new(form: Form, offset: u64) -> Self {
        Self { form, offset, line: 1, has_warned: false }
    }

    /// Appends to `bits`; on an error, those that came before it.
    pub fn unpack(&mut self, piece: &[u8], bits: &mut Vec<u8>) -> Result<()> {
        match &mut self.form {
            Form::Bytes => {
                bits.extend_from_slice(piece);
                self.warn_of_damage(piece);
            }
            Form::Digits { mark } => {
                for &byte in piece.iter().skip(std::mem::take(mark)) {
                    match byte {
                        b'0' | b'1' => bits.push(byte - b'0'),
                        b'\n' => self.line += 1,
                        _ if is_filler(byte) => {}
                        _ => bail!(
                            "line {} has '{}', which is not a bit; {FORMS}",
                            self.line,
                            byte.escape_ascii()
                        ),
                    }
                }
            }
            Form::PackedHighFirst => bits.extend(piece.iter().flat_map(|byte| spread(byte.reverse_bits()))),
            Form::PackedLowFirst => bits.extend(piece.iter().flat_map(|&byte| spread(byte))),
        }
        self.offset += piece.len() as u64;
        Ok(())
    }

    /// A stray byte costs one bit, so it is no reason to give up the rest.
    fn warn_of_damage(&mut self, piece: &[u8]) {
        // The fold is vectorised, unlike the search.
        if self.has_warned || piece.iter().fold(0, |all, byte| all | byte) <= 1 {
            return;
        }
        if let Some(index) = piece.iter().position(|&byte| byte > 1) {
            self.has_warned = true;
            let (offset, byte) = (self.offset + index as u64, piece[index]);
            note(format_args!(
                "the byte at offset {offset} is {byte:#04x}, not 0 or 1; only the lowest bit of each byte is read"
            ));
        }
    }
}

fn spread(byte: u8) -> [u8; 8] {
    std::array::from_fn(|index| byte >> index & 1)
}
