//! What holds for every codec of a byte stream.

use std::fmt::{Debug, Display};

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

/// Reads a stream whole and in small pieces. Both must give the same items and end alike.
pub fn read<D>(stream: &[u8]) -> Vec<D::Item>
where
    D: Decoder<Item: PartialEq + Debug, Error: Display> + Default,
{
    let whole = read_pieces::<D>([stream]);
    assert_eq!(read_pieces::<D>(stream.chunks(1 + stream.len() % 13)), whole);
    whole.0
}

fn read_pieces<'a, D>(pieces: impl IntoIterator<Item = &'a [u8]>) -> (Vec<D::Item>, Result<(), String>)
where
    D: Decoder<Error: Display> + Default,
{
    let (mut decoder, mut buffer, mut items) = (D::default(), BytesMut::new(), Vec::new());
    let feed = || {
        for piece in pieces {
            buffer.extend_from_slice(piece);
            while let Some(item) = decoder.decode(&mut buffer)? {
                items.push(item);
            }
        }
        assert!(decoder.decode_eof(&mut buffer)?.is_none(), "a whole frame was held back");
        Ok(())
    };
    let end = { feed }().map_err(|error: D::Error| error.to_string());
    (items, end)
}

pub fn write<T, E: Encoder<T, Error: Debug> + Default>(item: T) -> Vec<u8> {
    let mut stream = BytesMut::new();
    E::default().encode(item, &mut stream).expect("what was read can be written");
    stream.into()
}
