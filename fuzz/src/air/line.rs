//! The byte stream of a line, read by both ends.

use std::fmt::Debug;

use r6dc_air::{
    VoiceFrame,
    bearer::{
        Block, ChannelId, ConnectionRef, Downlink, Tpdu, Uplink,
        line::{LineError, NetworkCodec, TerminalCodec},
    },
    message::VoiceControl,
};
use tokio_util::codec::{Decoder, Encoder};

use crate::stream;

pub fn check(input: &[u8]) {
    // A mutation seldom keeps the length true, so the rest is also tried as one whole frame.
    let body = input.get(size_of::<u16>()..).unwrap_or_default();
    for stream in [input, &[&(body.len() as u16).to_be_bytes(), body].concat()] {
        check_end::<NetworkCodec, TerminalCodec>(stream);
        check_end::<TerminalCodec, NetworkCodec>(stream);
    }
}

fn check_end<Reader, Writer>(input: &[u8])
where
    Reader: Decoder<Item: Clone + PartialEq + Debug, Error = LineError> + Default,
    Writer: Encoder<Reader::Item, Error = LineError> + Default,
{
    for item in stream::read::<Reader>(input) {
        let written = stream::write::<_, Writer>(item.clone());
        assert_eq!(stream::read::<Reader>(&written), [item]);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let (channel, reference) = (ChannelId::MAX, ConnectionRef::FIRST_OF_NETWORK);
    let mut uplinks = vec![
        Uplink::Tune(Some(channel)),
        Uplink::Traffic(channel, Block::Voice(VoiceFrame([1; 15]))),
        Uplink::Traffic(channel, Block::Control(VoiceControl::UEndSpeech1 {})),
    ];
    let mut downlinks = vec![Downlink::Interrupt(channel), Downlink::Released];
    for tsdu in super::messages::tsdus().into_iter().step_by(10) {
        uplinks.push(Uplink::Connection(reference, Tpdu::Data(tsdu.clone())));
        downlinks.push(Downlink::Signalling(channel, tsdu));
    }
    let uplinks = uplinks.into_iter().map(stream::write::<_, TerminalCodec>);
    uplinks.chain(downlinks.into_iter().map(stream::write::<_, NetworkCodec>)).collect()
}
