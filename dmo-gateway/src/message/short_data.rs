//! DM-SDS UDATA and DM-SDS DATA (table 8).

use super::elements::{Addressing, Priority, TimeRemaining};
use crate::bits::{Bits, DecodeError, Element, Reader, layouts};

/// Our own choice: part 3 defines the frame check sequence.
static FCS: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_BZIP2);

layouts! {
    /// The elements that layer 2 reads.
    DataHeader {
        remaining: TimeRemaining,
        /// The transaction type. That 1 stands for one within a call is our reading.
        is_in_call: bool,
        priority: Priority,
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ShortData {
    pub header: DataHeader,
    pub addressing: Addressing,
    pub content: Content,
    /// Whether the frame check sequence is right, if there is one.
    pub is_intact: Option<bool>,
}

/// 9.6.3
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Content {
    Data16(u16),
    Data32(u32),
    Data64(u64),
    Variable(UserData),
    Status(u16),
}

/// User defined data 4.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UserData(Bits);

impl UserData {
    pub const LONGEST_BITS: usize = 2047;

    pub fn new(bits: Bits) -> Option<Self> {
        (bits.len() <= Self::LONGEST_BITS).then_some(Self(bits))
    }

    pub fn bits(&self) -> &Bits {
        &self.0
    }
}

impl Element for Content {
    fn put(&self, bits: &mut Bits) {
        let (kind, value) = match self {
            Self::Data16(value) => (0, Bits::from_octets(&value.to_be_bytes())),
            Self::Data32(value) => (1, Bits::from_octets(&value.to_be_bytes())),
            Self::Data64(value) => (2, Bits::from_octets(&value.to_be_bytes())),
            Self::Variable(data) => (3, data.0.clone()),
            Self::Status(value) => (4, Bits::from_octets(&value.to_be_bytes())),
        };
        bits.push(kind, 4);
        bits.push(value.len() as u32, if kind == 3 { 11 } else { 0 });
        bits.0.extend(value.0);
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        Ok(match reader.number(4)? {
            0 => Self::Data16(reader.number(16)? as u16),
            1 => Self::Data32(reader.number(32)?),
            2 => Self::Data64(u64::from(reader.number(32)?) << 32 | u64::from(reader.number(32)?)),
            3 => {
                let length = reader.number(11)?;
                Self::Variable(UserData(Bits(reader.bits(length as usize)?.to_vec())))
            }
            4 => Self::Status(reader.number(16)? as u16),
            value => return Err(DecodeError::Reserved { element: "the short data type identifier", value }),
        })
    }
}

fn checksum(sdu: &[bool]) -> u32 {
    FCS.checksum(&Bits(sdu.to_vec()).to_octets())
}

impl Element for ShortData {
    fn put(&self, bits: &mut Bits) {
        bits.put(&self.header);
        bits.put(&self.is_intact.is_some());
        let start = bits.len();
        bits.put(&self.addressing);
        bits.put(&self.content);
        if let Some(is_intact) = self.is_intact {
            bits.push(checksum(&bits.0[start..]) ^ u32::from(!is_intact), 32);
        }
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let (header, has_fcs) = (reader.take()?, reader.take::<bool>()?);
        let rest = reader.0;
        let (addressing, content) = (reader.take()?, reader.take()?);
        let sdu = &rest[..rest.len() - reader.0.len()];
        let is_intact = has_fcs.then(|| reader.number(32)).transpose()?.map(|fcs| fcs == checksum(sdu));
        Ok(Self { header, addressing, content, is_intact })
    }
}
