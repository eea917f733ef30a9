//! An indication in the state file: its frame of R6-I3, in hexadecimal.

use std::sync::Arc;

use r6dc_r6::i3::{DacCodec, DacMessage, DcsCodec};
use serde::{Deserialize, Serialize, Serializer, ser::Error};
use tokio_util::{
    bytes::BytesMut,
    codec::{Decoder, Encoder},
};

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Notice(pub Arc<DacMessage>);

impl Serialize for Notice {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut frame = BytesMut::new();
        DacCodec.encode(DacMessage::clone(&self.0), &mut frame).map_err(S::Error::custom)?;
        serializer.serialize_str(&hex::encode(frame))
    }
}

impl TryFrom<String> for Notice {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let mut frame = BytesMut::from(&hex::decode(text).map_err(|_| "a notice is not hexadecimal")?[..]);
        match DcsCodec.decode(&mut frame) {
            Ok(Some(Ok(message))) if frame.is_empty() => Ok(Self(Arc::new(message))),
            _ => Err("a notice is not a message of R6-I3"),
        }
    }
}
