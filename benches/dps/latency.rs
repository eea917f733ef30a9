//! The floor and the voice through the whole path: a simulated radio, the network, a line gate and the centre.

use std::{
    net::TcpStream,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use r6dc_swmi::{Action, Handle};
use serde_json::{Value, json};
use tokio::time::{sleep, timeout};
use tokio_tungstenite::tungstenite::{Message, WebSocket};
use tokio_util::sync::CancellationToken;

use crate::{
    Effort, PATIENCE,
    api::text,
    centre::Centre,
    listeners::Socket,
    process::free_udp_port,
    region::{self, RADIO},
    report::{Report, millis, percentile},
    syllables::{Ear, SYLLABLES, UTTERANCE, delays, utterance},
};

const PRESSES: usize = 50;
const UTTERANCES: usize = 3;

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
    let (radio, asked) = (RADIO.context("the radio has no address")?, Instant::now());
    radios.act(radio, Action::Talk(utterance().into())).await??;
    let (mut began, mut started, mut onsets, mut ear) = (asked, false, Vec::new(), Ear::default());
    loop {
        let (status, now) = radios.ask(move |network, now| (network.radio(radio), now)).await?;
        let status = status?;
        started |= status.transmitting;
        if !started {
            began = now;
        }
        while let Some(samples) = socket.next()? {
            onsets.extend(ear.onsets(samples));
        }
        if started && now > began + UTTERANCE + Duration::from_millis(400) {
            break;
        }
        ensure!(asked.elapsed() < PATIENCE, "the radio did not get to talk");
        sleep(Duration::from_millis(1)).await;
    }
    ensure!(onsets.len() == SYLLABLES, "{} of {SYLLABLES} syllables were heard", onsets.len());
    Ok(delays(began, onsets))
}
