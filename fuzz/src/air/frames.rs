//! Radio frames: the link's reassembler and the passive decoder. The first octet chooses the coder.
//!
//! No mutation keeps a channel code and an FCS right. So most inputs are link frames, which our encoder sends:
//! each record is `damage:8 address:16 command:8` and the information.

use r6dc_air::{
    VoiceFrame,
    frame::{Asb, Band, Bits, Coder, Direction, Frame, Scrambling, Serialiser},
    link::{self, Command, LinkAddress, LinkFrame, Reassembler},
    monitor::{ChannelKind, Content, Monitor},
    transport::datagram,
};

use crate::{record, records};

/// The decoder's search is slow, and would take the time of the other layers.
const MOST_FRAMES: usize = 128;

struct Channel {
    coder: Coder,
    kind: ChannelKind,
    is_band_known: bool,
}

impl Channel {
    fn new(choice: u8) -> Self {
        let [vhf, up, traffic, unknown_band] = [1, 2, 4, 8].map(|bit| choice & bit != 0);
        let scrambling = Scrambling::new(choice >> 4).expect("four bits are a scrambling constant");
        let (band, direction) =
            (if vhf { Band::Vhf } else { Band::Uhf }, if up { Direction::Up } else { Direction::Down });
        let kind = if traffic { ChannelKind::Traffic } else { ChannelKind::Control };
        Self { coder: Coder::new(band, scrambling, direction), kind, is_band_known: !unknown_band }
    }

    /// A record too short for a link frame stands for voice, or for as many idle slots as its first octet says.
    fn send(&self, record: &[u8]) -> Vec<Bits> {
        let asb = Asb::default();
        let frames = match (link_frame(record), record) {
            (Some(frame), _) => frame.frames(asb),
            (None, &[idle]) => (0..idle.into()).take(MOST_FRAMES).map(link::stuffing).collect(),
            (None, _) => vec![Frame::Voice { asb, payload: VoiceFrame([1; 15]) }],
        };
        let mut sent: Vec<_> = frames.iter().map(|frame| self.coder.encode(frame)).collect();
        if let &[damage, _, ..] = record {
            let (victim, errors) = (usize::from(damage >> 4) % sent.len(), usize::from(damage & 15));
            (0..errors).for_each(|error| sent[victim].flip((error * 37 + record.len()) % Bits::LENGTH));
        }
        sent
    }

    fn send_all(&self, input: &[u8]) -> Vec<u8> {
        let mut serialiser = Serialiser::default();
        let frames = records(input).flat_map(|record| self.send(record)).take(MOST_FRAMES);
        frames.flat_map(|bits| serialiser.push(&bits)).collect()
    }

    fn monitor(&self, bits: &[u8]) {
        let mut monitor = Monitor::new(self.is_band_known.then(|| self.coder.band()), self.kind);
        monitor.push(bits);
        monitor.finish();
        let mut latest = 0;
        while let Some(message) = monitor.poll() {
            assert!(message.frame >= latest, "messages come in the order of their last frames");
            latest = message.frame;
            if let Content::Tsdu(octets) | Content::VchLsdu(octets) | Content::CdLsdu(octets) =
                message.content
            {
                super::messages::check(&octets);
            }
        }
        let statistics = monitor.statistics();
        assert_eq!(statistics.bits, bits.len() as u64);
        assert!(statistics.good_frames <= statistics.frames);
    }
}

fn link_frame(record: &[u8]) -> Option<LinkFrame> {
    let (&[_, high, low, command], information) = record.split_first_chunk()?;
    Some(LinkFrame {
        address: LinkAddress(u16::from_be_bytes([high, low])),
        command: command.into(),
        information: information.iter().copied().take(LinkFrame::LONGEST_INFORMATION).collect(),
    })
}

/// Until the first damage, each link frame must come back, with nothing added but padding.
pub fn check_link(input: &[u8]) {
    let Some((&choice, input)) = input.split_first() else { return };
    let (channel, mut reassembler, mut is_clean) = (Channel::new(choice), Reassembler::default(), true);
    for record in records(input).take(16) {
        let receptions = channel.send(record).into_iter().map(|bits| channel.coder.receive(&bits));
        let received: Vec<_> = receptions.filter_map(|reception| reassembler.push(&reception)).collect();
        let is_idle = reassembler.is_idle();
        is_clean &= !matches!(record, [damage, _, ..] if damage & 15 != 0);
        // A frame to no terminal may be stuffing.
        is_clean &= link_frame(record).is_none_or(|frame| frame.address != LinkAddress::NONE);
        if let Some(mut sent) = link_frame(record).filter(|_| is_clean) {
            sent.information.resize((sent.information.len() + 5).next_multiple_of(8) - 5, 0);
            assert_eq!((received, is_idle), (vec![sent], true));
        }
    }
}

pub fn check_monitored_link(input: &[u8]) {
    let Some((&choice, input)) = input.split_first() else { return };
    let channel = Channel::new(choice);
    channel.monitor(&channel.send_all(input));
}

/// The rest of the input is the stream itself, eight bits to the octet.
pub fn check_monitored_bits(input: &[u8]) {
    let Some((&choice, input)) = input.split_first() else { return };
    let bits = input.iter().flat_map(|octet| (0..8).map(move |place| octet >> place & 1));
    Channel::new(choice).monitor(&bits.take(MOST_FRAMES * Bits::LENGTH).collect::<Vec<_>>());
}

/// D_SYSTEM_INFO, which gives a control channel its frame numbers, and then other traffic.
pub fn link_seeds() -> Vec<Vec<u8>> {
    let frame = |command: Command, field: &[u8]| record(&[&[0, 0x7f, 0xff, command.into()], field].concat());
    let system_info = b"\x90\x00\x64\x02\x15\x00\x0a\x01\x21\x01\x40\x00\x72\xe1\x00\x05\x3b";
    let datagrams = [&system_info[..], &[1; 70]].into_iter().flat_map(|tsdu| datagram(tsdu, 0, 1));
    let mut run: Vec<_> = datagrams.flat_map(|field| frame(Command::Ui, &field)).collect();
    run.extend(frame(Command::I { nr: 0, ns: 0, poll: false }, &[0x30, 0x11, 2, 0x0c, 1]));
    run.extend([frame(Command::UiVch, &[3, 40, 2]), record(&[]), record(&[3])].concat());
    (0..16).map(|choice| [&[choice], &run[..]].concat()).collect()
}

pub fn bit_seeds() -> Vec<Vec<u8>> {
    let packed = |seed: Vec<u8>| {
        let bits = Channel::new(seed[0]).send_all(&seed[1..]);
        let octets = bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |octet, bit| octet << 1 | bit));
        std::iter::once(seed[0]).chain(octets).collect()
    };
    link_seeds().into_iter().map(packed).collect()
}
