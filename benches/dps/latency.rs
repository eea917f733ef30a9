//! The floor and the voice through the whole path: a simulated radio, the network, a line gate and the centre.

use std::{
    f32::consts::TAU,
    net::TcpStream,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use r6dc_r6::i1::FRAME_PERIOD;
use r6dc_swmi::{Action, Handle};
use serde_json::{Value, json};
use tokio::time::{sleep, timeout};
use tokio_tungstenite::tungstenite::{Message, WebSocket};
use tokio_util::sync::CancellationToken;

use crate::{
    Effort, PATIENCE,
    centre::{Centre, text},
    listeners::Socket,
    process::free_udp_port,
    region::{self, RADIO},
    report::{Report, millis, percentile},
};

const PRESSES: usize = 50;
const UTTERANCES: usize = 3;
/// An utterance is this many syllables, each 200 ms of silence and then 100 ms of a vowel.
const SYLLABLES: usize = 7;
const SYLLABLE: usize = 2400;
const SILENT: usize = 1600;
const LOUD: f32 = 1500.0;
const SAMPLE: Duration = Duration::from_micros(125);

pub async fn measure(effort: Effort, report: &mut Report) -> Result<()> {
    let (mut grants, mut delays) = (Vec::new(), Vec::new());
    // A fresh system each time, since the delay depends on how the network's frames lie against the tick.
    for _ in 0..effort.rounds {
        let stop = CancellationToken::new();
        let _stop_servers = stop.clone().drop_guard();
        let network = r6dc_swmi::Server::bind(region::network(1)?).await?;
        let dac = r6dc_dac::Server::bind(region::dac(1, network.line_address())?).await?;
        let (radios, address) = (network.handle(), dac.address());
        tokio::spawn(network.run(stop.clone()));
        tokio::spawn(dac.run(stop));
        let mut centre = Centre::start(address, free_udp_port()?, 1, true).await?;
        let mut socket = centre.position(&[0], &[])?;
        centre.gates(1).await?;
        timeout(PATIENCE, radios.ready()).await.context("the radio did not register")??;

        // The first press activates the talkgroup.
        press(&mut socket)?;
        for _ in 0..PRESSES {
            sleep(Duration::from_millis(fastrand::u64(60..80))).await;
            grants.push(millis(press(&mut socket)?));
        }
        let mut socket = Socket::position(socket)?;
        for _ in 0..UTTERANCES {
            delays.extend(utter(&radios, &mut socket).await?);
        }
    }
    for (measure, times, percent, limit) in [
        ("PTT to grant on an active talkgroup", grants, 99, 100.0),
        ("A radio's mouth to the position socket", delays, 95, 150.0),
    ] {
        let [median, time] = [50, percent].map(|percent| percentile(&times, percent));
        let measured = format!("{time:.1} ms, of {}; median {median:.1}", times.len());
        report.target(
            &format!("{measure}, p{percent}"),
            &format!("{limit} ms"),
            &measured,
            Some(time <= limit),
        );
    }
    Ok(())
}

/// Presses and releases. Gives the time to the grant.
fn press(socket: &mut WebSocket<TcpStream>) -> Result<Duration> {
    let mut ptt = |on: bool, awaited: &str| {
        let start = Instant::now();
        socket.send(text(json!({"type": "ptt", "channel": region::channel(0), "on": on})))?;
        loop {
            let Message::Text(message) = socket.read()? else { continue };
            let message: Value = message.parse()?;
            if message["state"] == awaited {
                return Ok(start.elapsed());
            }
            ensure!(message["state"] != "denied" && start.elapsed() < PATIENCE, "the centre said {message}");
        }
    };
    let granted = ptt(true, "granted")?;
    ptt(false, "released").map(|_| granted)
}

/// Gives the delay of each syllable's onset, in milliseconds. Every syllable must be heard.
async fn utter(radios: &Handle, socket: &mut Socket) -> Result<Vec<f64>> {
    let vowel =
        |n: usize| (1..8).map(|k| 4000.0 * (TAU * (k * n % 50) as f32 / 50.0).sin() / k as f32).sum::<f32>();
    let speech = (0..SYLLABLES * SYLLABLE).map(|n| if n % SYLLABLE < SILENT { 0 } else { vowel(n) as i16 });
    let (radio, asked) = (RADIO.context("the radio has no address")?, Instant::now());
    radios.act(radio, Action::Talk(speech.collect())).await??;
    let (mut began, mut started, mut onsets, mut quiet) = (asked, false, Vec::new(), SILENT);
    loop {
        let (status, now) = radios.ask(move |network, now| (network.radio(radio), now)).await?;
        let status = status?;
        started |= status.transmitting;
        if !started {
            began = now;
        }
        while let Some(samples) = socket.next()? {
            for (n, sample) in (0..).zip(samples) {
                if sample.abs() > LOUD && quiet >= SILENT / 2 {
                    onsets.push(Instant::now() + SAMPLE * n);
                }
                quiet = if sample.abs() > LOUD { 0 } else { quiet + 1 };
            }
        }
        if started && now > began + SAMPLE * (SYLLABLES * SYLLABLE) as u32 + Duration::from_millis(400) {
            break;
        }
        ensure!(asked.elapsed() < PATIENCE, "the radio did not get to talk");
        sleep(Duration::from_millis(1)).await;
    }
    ensure!(onsets.len() == SYLLABLES, "{} of {SYLLABLES} syllables were heard", onsets.len());
    // The simulator has each frame at once. A microphone would have needed 20 ms to collect it.
    let spoken = |n: usize| began - FRAME_PERIOD + SAMPLE * (n * SYLLABLE + SILENT) as u32;
    Ok(onsets.into_iter().enumerate().map(|(n, heard)| millis(heard - spoken(n))).collect())
}
