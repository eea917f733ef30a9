//! The gates' ends of the circuits, on a thread of their own and spread evenly over the 20 ms.

use std::{
    net::{SocketAddr, UdpSocket},
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    thread,
    time::Instant,
};

use anyhow::Result;
use r6dc_r6::i1::{Circuit, FRAME_PERIOD, PACKET_LEN, Signals};

use crate::{process::udp_socket, tones};

const SLOTS: usize = 20;
/// The mark sounds for 100 ms in each 500.
const MARK_PERIOD: usize = 25;
const MARK_LENGTH: usize = 5;

struct Talker {
    socket: UdpSocket,
    to: Option<SocketAddr>,
    circuit: Circuit,
    voice: Option<usize>,
    frames_sent: usize,
}

#[derive(Default)]
struct Shared {
    talkers: Mutex<Vec<Talker>>,
    /// When each voice's mark last began.
    marks: Mutex<Vec<Option<Instant>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// They stop when this is dropped. Each has its index as its SSRC.
pub struct Talkers {
    shared: Arc<Shared>,
    pub addresses: Vec<SocketAddr>,
}

impl Talkers {
    /// They send keep-alives to `to`, if it is known yet, until they are told to talk.
    pub fn start(count: usize, to: Option<SocketAddr>) -> Result<Self> {
        let (shared, mut addresses) = (Arc::<Shared>::default(), Vec::new());
        lock(&shared.marks).resize(tones::VOICES, None);
        for ssrc in 0..count as u32 {
            let (socket, circuit) = (udp_socket()?, Circuit::new(Instant::now(), ssrc));
            addresses.push(socket.local_addr()?);
            lock(&shared.talkers).push(Talker { socket, to, circuit, voice: None, frames_sent: 0 });
        }
        let weak = Arc::downgrade(&shared);
        thread::spawn(move || run(&weak));
        Ok(Self { shared, addresses })
    }

    pub fn talk(&self, index: usize, voice: usize, to: SocketAddr) {
        let talker = &mut lock(&self.shared.talkers)[index];
        (talker.voice, talker.to) = (Some(voice), Some(to));
        talker.circuit.set_signals(Instant::now(), Signals::default().with_squelch(true));
    }

    pub fn marked(&self, voice: usize) -> Option<Instant> {
        lock(&self.shared.marks)[voice]
    }
}

fn run(shared: &Weak<Shared>) {
    let frames: Vec<_> =
        (0..tones::VOICES).map(|voice| [false, true].map(|it| tones::frame(voice, it))).collect();
    let (mut due, buffer) = (Instant::now(), &mut [0; PACKET_LEN]);
    for slot in (0..SLOTS).cycle() {
        due += FRAME_PERIOD / SLOTS as u32;
        thread::sleep(due.saturating_duration_since(Instant::now()));
        let Some(shared) = shared.upgrade() else { return };
        for talker in lock(&shared.talkers).iter_mut().skip(slot).step_by(SLOTS) {
            let (now, Some(to)) = (Instant::now(), talker.to) else { continue };
            let packet = if let Some(voice) = talker.voice {
                let step = talker.frames_sent % MARK_PERIOD;
                talker.frames_sent += 1;
                if step == 0 {
                    lock(&shared.marks)[voice] = Some(now);
                }
                Some(talker.circuit.write_voice(now, &frames[voice][usize::from(step < MARK_LENGTH)], buffer))
            } else {
                talker.circuit.poll_keep_alive(now, buffer)
            };
            if let Some(packet) = packet {
                // A packet that is not sent shows as a damaged frame.
                let _ = talker.socket.send_to(packet, to);
                // What comes back is read, so that its sender pays for a real delivery.
                while talker.socket.recv(buffer).is_ok() {}
            }
        }
    }
}
