//! Made-up downlinks and a noisy channel, for the tests and the benchmark of the monitor.

use std::collections::{HashMap, VecDeque};

use fastrand::Rng;
use r6dc_air::VoiceFrame;
use r6dc_air::frame::{Asb, Band, Coder, Frame, Serialiser};
use r6dc_air::link::{self, Command, FrameNumber, LinkAddress, LinkFrame, Slot};
use r6dc_air::monitor::{ChannelKind, Content, Message, Monitor};
use r6dc_air::transport::datagram;

/// The frames of a channel, and its messages with the index of each one's last frame.
#[derive(Default)]
pub struct Downlink {
    pub frames: Vec<Frame>,
    pub messages: Vec<(u64, Content)>,
}

/// The frames that wait for a logical channel. The last of a message carries its content.
type Queue = VecDeque<(Frame, Option<Content>)>;

fn queue(asb: Asb, address: LinkAddress, command: Command, fields: Vec<Vec<u8>>, content: Content) -> Queue {
    let frames =
        fields.into_iter().flat_map(|information| LinkFrame { address, command, information }.frames(asb));
    let mut queue: Queue = frames.map(|frame| (frame, None)).collect();
    queue.back_mut().unwrap().1 = Some(content);
    queue
}

fn tsdu_queue(address: LinkAddress, tsdu: Vec<u8>, reference: u8) -> Queue {
    queue(Asb::default(), address, Command::Ui, datagram(&tsdu, 0, reference), Content::Tsdu(tsdu))
}

pub fn octets<const N: usize>(random: &mut Rng) -> [u8; N] {
    std::array::from_fn(|_| random.u8(..))
}

impl Downlink {
    /// A busy control channel with the second PCH. Its datagrams hold 2 to 80 random octets.
    pub fn control(first: FrameNumber, length: usize, random: &mut Rng) -> Self {
        let mut downlink = Self::default();
        let (mut bch, mut sdch) = (Queue::new(), Queue::new());
        let mut number = first;
        for index in 0..length {
            let terminal = LinkAddress(random.u16(0x2000..0x7000));
            let slot = number.slot(true);
            if slot == Slot::Bch(0) {
                let mut tsdu = hex::decode("9000640215000a012101400072e100053b").unwrap();
                tsdu[1] |= (number.get() / 100) << 4;
                bch = tsdu_queue(LinkAddress::ALL, tsdu, 0);
            } else if sdch.is_empty() && index + 30 < length && random.bool() {
                let longest = if random.u8(..4) == 0 { 80 } else { 25 };
                let tsdu = (0..random.usize(2..=longest)).map(|_| random.u8(..0x90)).collect();
                sdch = tsdu_queue(terminal, tsdu, index as u8);
            }
            let next = match slot {
                Slot::Bch(_) => bch.pop_front(),
                Slot::Sdch => sdch.pop_front(),
                // Read as a link frame, this block would be a datagram.
                Slot::Rch => Some((link::rch_frame([terminal, LinkAddress(0x0300), terminal]), None)),
                Slot::Pch(block) => Some((link::pch_frames([0; 8], [terminal; 4])[usize::from(block)], None)),
            };
            downlink.send(next.unwrap_or((link::stuffing(index), None)));
            number = number.next();
        }
        downlink
    }

    /// Talk spurts of 40 voice frames, each after an LSDU of either kind and a datagram.
    pub fn traffic(spurts: usize, random: &mut Rng) -> Self {
        let mut downlink = Self::default();
        let transparent = Asb { x: true, y: false };
        for _ in 0..spurts {
            let (short, long) = (octets::<3>(random).to_vec(), octets::<11>(random).to_vec());
            let all = LinkAddress::ALL;
            let signalling = [
                queue(Asb::default(), all, Command::UiVch, vec![short.clone()], Content::VchLsdu(short)),
                queue(transparent, all, Command::UiCd, vec![long.clone()], Content::CdLsdu(long)),
                tsdu_queue(all, octets::<20>(random).to_vec(), 0),
            ];
            signalling.into_iter().flatten().for_each(|next| downlink.send(next));
            for _ in 0..40 {
                let payload = VoiceFrame(octets(random));
                downlink.send((Frame::Voice { asb: transparent, payload }, Some(Content::Voice(payload))));
            }
        }
        downlink
    }

    fn send(&mut self, (frame, content): (Frame, Option<Content>)) {
        self.messages.extend(content.map(|content| (self.frames.len() as u64, content)));
        self.frames.push(frame);
    }

    /// One byte for each bit.
    pub fn bits(&self, coder: Coder) -> Vec<u8> {
        let mut serialiser = Serialiser::default();
        self.frames.iter().flat_map(|frame| serialiser.push(&coder.encode(frame))).collect()
    }

    /// How many of these messages were sent in their slot, and how many were not.
    pub fn recovered_and_invented(&self, heard: &[Message]) -> (usize, usize) {
        let sent: HashMap<_, _> = self.messages.iter().map(|(slot, content)| (*slot, content)).collect();
        let recovered =
            heard.iter().filter(|message| sent.get(&message.frame) == Some(&&message.content)).count();
        (recovered, heard.len() - recovered)
    }
}

/// Inverts each bit with this probability.
pub fn add_errors(bits: &mut [u8], rate: f64, random: &mut Rng) {
    let threshold = (rate * u64::MAX as f64) as u64;
    bits.iter_mut().for_each(|bit| *bit ^= u8::from(random.u64(..) < threshold));
}

/// Decodes a whole stream, pushing `chunk` bits at a time.
pub fn listen(band: Option<Band>, kind: ChannelKind, bits: &[u8], chunk: usize) -> Vec<Message> {
    let mut monitor = Monitor::new(band, kind);
    let mut messages = Vec::new();
    for part in bits.chunks(chunk) {
        monitor.push(part);
        messages.extend(std::iter::from_fn(|| monitor.poll()));
    }
    monitor.finish();
    messages.extend(std::iter::from_fn(|| monitor.poll()));
    messages
}
