//! The receiving ends. They are read on a timer, so that no server pays for waking them.

use std::{
    io::ErrorKind::WouldBlock,
    net::{TcpStream, UdpSocket},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use r6dc_r6::i1::{self, FRAME_PERIOD, FRAME_SAMPLES};
use tokio_tungstenite::tungstenite::{Error, Message, WebSocket};

use crate::{process::Process, report::millis, talkers::Talkers, tones};

const WARM_UP: Duration = Duration::from_millis(1200);
/// A listener that times the delay is read at each step, any other at one step in ten.
const STEP: Duration = Duration::from_millis(1);
const STEPS: usize = 10;
const RTP_HEADER: usize = 12;
pub const POSITION_MESSAGE: usize = 4 + 4 * FRAME_SAMPLES;

pub enum Socket {
    Rtp(UdpSocket),
    Position(Box<WebSocket<TcpStream>>),
}

impl Socket {
    pub fn position(socket: WebSocket<TcpStream>) -> Result<Self> {
        socket.get_ref().set_nonblocking(true)?;
        Ok(Self::Position(Box::new(socket)))
    }

    /// The next frame that has arrived, with both ears added up.
    pub fn next(&mut self) -> Result<Option<[f32; FRAME_SAMPLES]>> {
        match self {
            Self::Rtp(socket) => {
                let mut packet = [0; 512];
                let length = match socket.recv(&mut packet) {
                    Err(error) if error.kind() == WouldBlock => return Ok(None),
                    length => length?,
                };
                let voice = packet[..length].get(RTP_HEADER..).and_then(<[u8]>::last_chunk);
                Ok(Some(i1::decode(voice.context("an RTP packet is too short")?).map(f32::from)))
            }
            Self::Position(socket) => loop {
                match socket.read() {
                    Ok(Message::Binary(bytes)) => {
                        ensure!(
                            bytes.len() == POSITION_MESSAGE,
                            "an audio message has {} bytes",
                            bytes.len()
                        );
                        let samples = bytes[4..].as_chunks().0;
                        let sample = |n: usize| f32::from(i16::from_le_bytes(samples[n]));
                        return Ok(Some(std::array::from_fn(|n| sample(2 * n) + sample(2 * n + 1))));
                    }
                    Ok(Message::Text(text)) => ensure!(!text.contains("\"error\""), "the centre said {text}"),
                    Ok(_) => {}
                    Err(Error::Io(error)) if error.kind() == WouldBlock => return Ok(None),
                    Err(error) => return Err(error.into()),
                }
            },
        }
    }
}

pub struct Listener {
    socket: Socket,
    voices: Vec<usize>,
    times_delay: bool,
    in_mark: bool,
    arrivals: Vec<Instant>,
}

impl Listener {
    /// Only a listener to a single voice can time the delay.
    pub fn new(socket: Socket, voices: Vec<usize>, times_delay: bool) -> Self {
        Self { socket, voices, times_delay, in_mark: true, arrivals: Vec::new() }
    }

    fn drain(&mut self, talkers: &Talkers, heard: &mut Heard) -> Result<()> {
        while let Some(samples) = self.socket.next()? {
            let (now, verdict) = (Instant::now(), tones::judge(&samples, &self.voices));
            self.arrivals.push(now);
            heard.intact += usize::from(verdict.intact);
            if self.times_delay && verdict.marked && !self.in_mark {
                heard.delays.extend(talkers.marked(self.voices[0]).map(|sent| millis(now - sent)));
            }
            self.in_mark = verdict.marked;
        }
        Ok(())
    }

    /// Frames that came more than a period behind the even pace of the earliest one.
    fn late(&self, start: Instant) -> usize {
        let behind = |(n, at): (usize, &Instant)| millis(*at - start) - millis(FRAME_PERIOD) * n as f64;
        let lags = self.arrivals.iter().enumerate().map(behind);
        let least = lags.clone().fold(f64::MAX, f64::min);
        lags.filter(|lag| lag - least > millis(FRAME_PERIOD)).count()
    }
}

#[derive(Default)]
pub struct Heard {
    pub frames: usize,
    pub intact: usize,
    pub late: usize,
    pub missing: usize,
    /// In milliseconds.
    pub delays: Vec<f64>,
    pub cpu: Duration,
    pub window: Duration,
    /// The longest time for which the benchmark itself did not get to read.
    pub own_stall: Duration,
}

/// Warms up, and then listens for `window`.
pub fn listen(
    listeners: &mut [Listener],
    talkers: &Talkers,
    server: &Process,
    window: Duration,
) -> Result<Heard> {
    listen_for(listeners, talkers, server, WARM_UP)?;
    listen_for(listeners, talkers, server, window)
}

fn listen_for(
    listeners: &mut [Listener],
    talkers: &Talkers,
    server: &Process,
    time: Duration,
) -> Result<Heard> {
    for listener in listeners.iter_mut() {
        listener.drain(talkers, &mut Heard::default())?;
        listener.arrivals.clear();
    }
    let (start, cpu, mut heard) = (Instant::now(), server.cpu_time()?, Heard::default());
    for step in 0.. {
        let began = Instant::now();
        let last = began - start >= time;
        for (index, listener) in listeners.iter_mut().enumerate() {
            if last || listener.times_delay || index % STEPS == step % STEPS {
                listener.drain(talkers, &mut heard)?;
            }
        }
        if last {
            break;
        }
        thread::sleep(STEP.saturating_sub(began.elapsed()));
        heard.own_stall = heard.own_stall.max(began.elapsed());
    }
    (heard.cpu, heard.window) = (server.cpu_time()? - cpu, start.elapsed());
    // One frame may fall just outside the window.
    let due = time.div_duration_f64(FRAME_PERIOD) as usize - 1;
    for listener in listeners {
        heard.frames += listener.arrivals.len();
        heard.missing += due.saturating_sub(listener.arrivals.len());
        heard.late += listener.late(start);
    }
    Ok(heard)
}
