//! CPU time and delay with 20 channels of one talker and 10 listeners, for each program in turn.

use std::{collections::BTreeMap, net::TcpListener, time::Duration};

use anyhow::Result;
use r6dc_r6::i1::{Circuit, PACKET_LEN, SILENCE};
use tempfile::TempDir;
use tokio_tungstenite::tungstenite::{WebSocket, protocol::Role};

use crate::{
    Effort,
    api::socket_config,
    centre::Centre,
    floor,
    janus::{self, Janus},
    listeners::{Heard, Listener, Socket, listen},
    process::{ANY_PORT, Process, free_udp_port, udp_socket},
    region::VoicelessDac,
    report::{Report, percentile},
    talkers::Talkers,
};

const CHANNELS: usize = 20;
pub const LISTENERS: usize = 10;
/// A program that delivers fewer of its frames intact meets no target.
const LEAST_INTACT: f64 = 99.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Program {
    BareUdp,
    Forwards,
    Janus,
    Positions,
    BareTcp,
}

impl Program {
    fn name(self) -> &'static str {
        match self {
            Self::BareUdp => "Bare `sendto`",
            Self::Forwards => "r6dc, RTP",
            Self::Janus => "Janus AudioBridge, RTP",
            Self::Positions => "r6dc, WebSocket",
            Self::BareTcp => "Bare TCP writes",
        }
    }

    /// Gives the server, with its listeners' sockets in order of channel, and sets the talkers going.
    async fn start(self, talkers: &Talkers, rtp: std::net::SocketAddr) -> Result<Running> {
        let channels = (0..CHANNELS * LISTENERS).map(|listener| listener / LISTENERS);
        let mut sockets = Vec::new();
        match self {
            Self::BareUdp | Self::BareTcp => {
                let (acceptor, over_tcp) = (TcpListener::bind(ANY_PORT)?, self == Self::BareTcp);
                let transport = if over_tcp { "tcp" } else { "udp" };
                let mut arguments = vec![floor::COMMAND.into(), transport.into(), rtp.to_string()];
                for _ in channels.clone() {
                    if over_tcp {
                        arguments.push(acceptor.local_addr()?.to_string());
                    } else {
                        let socket = udp_socket()?;
                        arguments.push(socket.local_addr()?.to_string());
                        sockets.push(Socket::Rtp(socket));
                    }
                }
                let process = Process::start(TempDir::new()?, std::env::current_exe()?, &arguments)?;
                for stream in acceptor.incoming().take(channels.len() - sockets.len()) {
                    sockets.push(Socket::position(WebSocket::from_raw_socket(
                        stream?,
                        Role::Client,
                        socket_config(),
                    ))?);
                }
                (0..CHANNELS).for_each(|channel| talkers.talk(channel, channel, rtp));
                Ok(Running { process, sockets, _dac: None })
            }
            Self::Janus => {
                let janus = Janus::start().await?;
                for channel in 0..CHANNELS {
                    janus.create_room(channel + 1).await?;
                }
                for channel in channels {
                    let socket = udp_socket()?;
                    let bridge = janus.join(channel + 1, socket.local_addr()?, true).await?;
                    // It sends nothing to a participant that it has not heard from.
                    let now = std::time::Instant::now();
                    socket.send_to(
                        Circuit::new(now, 1).write_voice(now, &SILENCE, &mut [0; PACKET_LEN]),
                        bridge,
                    )?;
                    sockets.push(Socket::Rtp(socket));
                }
                for (channel, &address) in talkers.addresses.iter().enumerate() {
                    talkers.talk(channel, channel, janus.join(channel + 1, address, false).await?);
                }
                Ok(Running { process: janus.process, sockets, _dac: None })
            }
            Self::Forwards | Self::Positions => {
                let dac = VoicelessDac::start(&talkers.addresses).await?;
                let mut centre = Centre::start(dac.address, rtp, CHANNELS, false).await?;
                for channel in channels {
                    sockets.push(if self == Self::Positions {
                        Socket::position(centre.position(&[channel], &[])?)?
                    } else {
                        let socket = udp_socket()?;
                        centre.forward(channel, socket.local_addr()?).await?;
                        Socket::Rtp(socket)
                    });
                }
                for (channel, gate) in centre.gates(CHANNELS).await?.into_iter().enumerate() {
                    talkers.talk(gate, channel, rtp);
                }
                Ok(Running { process: centre.process, sockets, _dac: Some(dac) })
            }
        }
    }

    async fn run(self, window: Duration) -> Result<(Heard, f64)> {
        let rtp = free_udp_port()?;
        let talkers = Talkers::start(CHANNELS, (self != Self::Janus).then_some(rtp))?;
        let Running { process, sockets, _dac } = self.start(&talkers, rtp).await?;
        let listener = |(n, socket)| Listener::new(socket, vec![n / LISTENERS], n % LISTENERS == 0);
        let mut listeners: Vec<_> = sockets.into_iter().enumerate().map(listener).collect();
        Ok((listen(&mut listeners, &talkers, &process, window)?, process.megabytes()?))
    }
}

struct Running {
    process: Process,
    sockets: Vec<Socket>,
    _dac: Option<VoicelessDac>,
}

/// Of all rounds.
#[derive(Default)]
struct Figures {
    micros: Vec<f64>,
    delays: Vec<f64>,
    intact: usize,
    due: usize,
    megabytes: f64,
}

impl Figures {
    fn cpu(&self) -> f64 {
        percentile(&self.micros, 50)
    }

    fn intact(&self) -> f64 {
        100.0 * self.intact as f64 / self.due as f64
    }

    fn is_sound(&self) -> bool {
        self.intact() >= LEAST_INTACT
    }
}

pub async fn compare(effort: Effort, rtp: bool, websocket: bool, report: &mut Report) -> Result<()> {
    use Program::*;
    let peer = (rtp || websocket) && janus::installed().is_some();
    let programs =
        [(BareUdp, rtp), (Forwards, rtp), (Janus, peer), (Positions, websocket), (BareTcp, websocket)];
    let mut all = BTreeMap::<Program, Figures>::new();
    for _ in 0..effort.rounds {
        for (program, _) in programs.into_iter().filter(|(_, wanted)| *wanted) {
            let (heard, megabytes) = program.run(effort.window).await?;
            let micros = heard.cpu.as_secs_f64() * 1e6 / heard.frames as f64;
            let Heard { frames, intact, missing, own_stall, .. } = heard;
            eprintln!(
                "{}: {micros:.1} µs; {intact} of {frames} intact, {missing} missing; own stall {own_stall:.0?}",
                program.name()
            );
            let figures = all.entry(program).or_default();
            figures.micros.push(micros);
            figures.delays.extend(heard.delays);
            figures.intact += intact;
            figures.due += frames + missing;
            figures.megabytes = figures.megabytes.max(megabytes);
        }
    }
    write(&all, report);
    Ok(())
}

fn write(all: &BTreeMap<Program, Figures>, report: &mut Report) {
    for (program, figures) in all {
        let [least, most] = [0, 100].map(|percent| percentile(&figures.micros, percent));
        report.program([
            program.name().into(),
            format!("{:.1} ({least:.1} to {most:.1})", figures.cpu()),
            format!("{:.2}%", figures.intact()),
            format!("{:.0}", percentile(&figures.delays, 50)),
            format!("{:.0}", percentile(&figures.delays, 99)),
            format!("{:.0}", figures.megabytes),
        ]);
    }
    for (program, to, target, peer, limit) in [
        (Program::Forwards, "as RTP", "0.2 × Janus", Program::Janus, 0.2),
        (Program::Positions, "to a position", "2 × bare TCP", Program::BareTcp, 2.0),
        (Program::Positions, "to a position", "0.33 × Janus", Program::Janus, 1.0 / 3.0),
    ] {
        let Some(own) = all.get(&program) else { continue };
        let ratio = all.get(&peer).map(|peer| own.cpu() / peer.cpu());
        let measured =
            format!("{:.1} µs{}", own.cpu(), ratio.map_or(String::new(), |it| format!(", {it:.2} ×")));
        let met = ratio.map(|ratio| ratio <= limit && own.is_sound());
        report.target(&format!("CPU for a frame delivered {to}"), target, &measured, met);
    }
    for (program, to) in [(Program::Forwards, "RTP"), (Program::Positions, "a position")] {
        let Some(own) = all.get(&program) else { continue };
        let delay = percentile(&own.delays, 99);
        let measured = format!("{delay:.1} ms, of {} marks", own.delays.len());
        report.target(
            &format!("Delay added on the way to {to}, p99"),
            "40 ms",
            &measured,
            Some(delay <= 40.0),
        );
    }
}
