//! The centre's end of the R6-I1 circuits: it presses PTT, speaks a buzz, and counts what it hears.

use std::{
    collections::BTreeMap,
    hash::{BuildHasher, RandomState},
    io,
    net::{IpAddr, SocketAddr},
    sync::{Arc, Mutex},
    time::Instant,
};

use r6dc_r6::i1::{self, Circuit, FRAME_PERIOD, Frame, PACKET_LEN, Packet, PttId, PttType, Signals};
use tokio::{
    net::UdpSocket,
    time::{MissedTickBehavior, interval},
};
use tokio_util::task::AbortOnDropHandle;

use crate::peer::lock;

/// A 100 Hz sawtooth, which a vocoder takes for a vowel.
pub fn buzz() -> Frame {
    std::array::from_fn(|at| (at % 80) as i16 * 200 - 8000)
}

pub fn is_loud(samples: &[i16]) -> bool {
    samples.iter().any(|sample| sample.unsigned_abs() > 1000)
}

#[derive(Debug)]
pub struct Line {
    pub circuit: Circuit,
    pub press: PttId,
    pub loud_frames: usize,
}

impl Line {
    /// TI, for the last press.
    pub fn transmits(&self) -> bool {
        self.circuit.peer_signals().confirms(self.press)
    }

    /// RD.
    pub fn receives(&self) -> bool {
        self.circuit.peer_signals().squelch
    }

    pub fn set_ptt(&mut self, on: bool) {
        let mut signals = Signals::default();
        if on {
            self.press = self.press.next();
            signals = Signals::keyed(PttType::Normal, self.press);
        }
        self.circuit.set_signals(Instant::now(), signals);
    }
}

type Lines = Arc<Mutex<BTreeMap<SocketAddr, Line>>>;

pub struct Dps {
    pub address: SocketAddr,
    lines: Lines,
    _task: AbortOnDropHandle<()>,
}

impl Dps {
    pub async fn bind(ip: IpAddr) -> io::Result<Self> {
        let socket = UdpSocket::bind((ip, 0)).await?;
        let (address, lines) = (socket.local_addr()?, Lines::default());
        Ok(Self {
            address,
            lines: lines.clone(),
            _task: AbortOnDropHandle::new(tokio::spawn(serve(socket, lines))),
        })
    }

    /// Works on the circuit to the gate at `address`, which is kept alive from its first use on.
    pub fn line<T>(&self, address: SocketAddr, work: impl FnOnce(&mut Line) -> T) -> T {
        work(lock(&self.lines).entry(address).or_insert_with(|| Line {
            circuit: Circuit::new(Instant::now(), RandomState::new().hash_one(address) as u32),
            press: PttId::default(),
            loud_frames: 0,
        }))
    }

    pub fn release_all(&self) {
        for line in lock(&self.lines).values_mut() {
            line.set_ptt(false);
            line.loud_frames = 0;
        }
    }
}

async fn serve(socket: UdpSocket, lines: Lines) {
    let (voice, mut datagram, mut buffer) = (buzz(), [0; 2048], [0; PACKET_LEN]);
    let mut frames = interval(FRAME_PERIOD);
    frames.set_missed_tick_behavior(MissedTickBehavior::Skip);
    loop {
        tokio::select! {
            _ = frames.tick() => {
                let now = Instant::now();
                for (&address, line) in lock(&lines).iter_mut() {
                    line.circuit.handle_timeout(now);
                    let packet = match line.circuit.signals().ptt.is_on() {
                        true => Some(line.circuit.write_voice(now, &voice, &mut buffer)),
                        false => line.circuit.poll_keep_alive(now, &mut buffer),
                    };
                    packet.map(|packet| socket.try_send_to(packet, address));
                }
            }
            received = socket.recv_from(&mut datagram) => {
                if let Ok((length, from)) = received
                    && let Ok(packet) = Packet::parse(&datagram[..length])
                    && let Some(line) = lock(&lines).get_mut(&from)
                {
                    line.circuit.handle_packet(Instant::now(), &packet);
                    line.loud_frames += usize::from(packet.voice.is_some_and(|voice| is_loud(&i1::decode(voice))));
                }
            }
        }
    }
}
