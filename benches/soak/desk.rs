//! One dispatcher and the radio on its talkgroup. Whatever either sends must reach the other.

use std::{
    sync::{Arc, LazyLock},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use r6dc_r6::i1::{FRAME_PERIOD, FRAME_SAMPLES};
use r6dc_swmi::wav;
use reqwest::Method;
use serde_json::{Value, json};
use tokio::time::{interval, sleep, timeout};

use crate::{
    console::{Console, Notice},
    region::{self, Region},
    shared::{
        PATIENCE,
        api::{Api, items, send},
        syllables::{self, Ear, SYLLABLES},
    },
};

/// The talkgroups with radios that a position hears, its own among them.
const HEARD_GROUPS: usize = 5;
const POLL: Duration = Duration::from_millis(200);
/// Bounds the error in the time at which a radio began to transmit.
const FINE_POLL: Duration = Duration::from_millis(2);
const UTTERANCE_AND_MORE: Duration = Duration::from_secs(5);

static UTTERANCE: LazyLock<Vec<i16>> = LazyLock::new(syllables::utterance);

pub struct Desk {
    region: Arc<Region>,
    index: usize,
    console: Console,
}

impl Desk {
    /// Returns once a gate is in each of its talkgroups.
    pub async fn open(region: Arc<Region>, index: usize) -> Result<Self> {
        let mut console = Console::open(&region.centre, report_of(index)).await?;
        let positions = region.size.positions;
        let heard = (0..HEARD_GROUPS.min(positions)).map(|n| (index + n * step(positions)) % positions);
        for channel in heard.chain([positions + index / 2]).map(region::channel) {
            console.say(json!({"type": "monitor", "channel": channel, "on": true})).await?;
            said(&mut console, |it| it["channel"] == channel && it["on"] == true).await?;
        }
        console.say(json!({"type": "select", "channels": [region::channel(index)]})).await?;
        Ok(Self { region, index, console })
    }

    /// Gives the delay of each syllable that the radio spoke, in milliseconds.
    pub async fn work_a_round(&mut self, round: u32) -> Result<Vec<f64>> {
        let mut delays = step_of("the radio's talk", self.hear_radio()).await?;
        step_of("the dispatcher's reply", self.reply()).await?;
        step_of("the messages", self.exchange_messages(round)).await?;
        delays.extend(step_of("the private call", self.call()).await?);
        *self = step_of("the reconnection", Self::open(self.region.clone(), self.index)).await?;
        Ok(delays)
    }

    fn radio(&self, route: &str) -> String {
        format!("radios/{}{route}", region::radio(self.index))
    }

    async fn hear_radio(&mut self) -> Result<Vec<f64>> {
        let (simulator, radio) = (&self.region.simulator, self.radio(""));
        let talk = simulator.request(Method::POST, &self.radio("/talk")).body(wav::write(&UTTERANCE)?);
        let mut began = Instant::now();
        send(talk).await?;
        loop {
            let asked = Instant::now();
            let status = simulator.get(&radio).await?;
            if status["transmitting"] == true {
                break;
            }
            ensure!(status["queued"] != 0, "the radio did not transmit: {status}");
            began = asked;
            sleep(FINE_POLL).await;
        }
        let mut onsets = Vec::new();
        while onsets.len() < SYLLABLES {
            let onset = self.console.next(|it| if let Notice::Onset(at) = it { Some(at) } else { None });
            let Ok(onset) = timeout(UTTERANCE_AND_MORE, onset).await else {
                let status = simulator.get(&radio).await?;
                bail!("the dispatcher heard {} of {SYLLABLES} syllables from {status}", onsets.len());
            };
            onsets.push(onset?);
        }
        until(simulator, &radio, |it| it["queued"] == 0 && it["transmitting"] == false).await?;
        // A dispatcher's reaction, in which the channel falls free.
        sleep(Duration::from_secs(1)).await;
        Ok(syllables::delays(began, onsets))
    }

    async fn reply(&mut self) -> Result<()> {
        let channel = region::channel(self.index);
        self.console.say(json!({"type": "ptt", "channel": channel, "on": true})).await?;
        let mut pace = interval(FRAME_PERIOD);
        for (counter, frame) in (0..).zip(UTTERANCE.chunks(FRAME_SAMPLES)) {
            pace.tick().await;
            self.console.send_audio(counter, frame).await?;
        }
        self.console.say(json!({"type": "ptt", "channel": channel, "on": false})).await?;
        said(&mut self.console, |it| it["state"] == "released").await?;
        let simulator = &self.region.simulator;
        until(simulator, &self.radio(""), |it| it["receiving"] == false).await?;
        let heard = send(simulator.request(Method::GET, &self.radio("/heard"))).await?.bytes().await?;
        let count = Ear::default().onsets(wav::read(&heard)?.into_iter().map(f32::from)).len();
        ensure!(count == SYLLABLES, "the radio heard {count} of {SYLLABLES} syllables");
        Ok(())
    }

    async fn exchange_messages(&mut self, round: u32) -> Result<()> {
        let (Region { centre, simulator, .. }, order) = (&*self.region, format!("Order {round}"));
        centre.post("messages", json!({"to": region::radio(self.index), "text": order})).await?;
        let has_order = |list: &Value| items(&list["items"]).last().is_some_and(|it| it["text"] == order);
        until(simulator, &self.radio("/messages"), has_order).await?;
        simulator.post(&self.radio("/message"), json!({"text": report_of(self.index)})).await?;
        self.console.next(|it| matches!(it, Notice::Mentioned).then_some(())).await
    }

    async fn call(&mut self) -> Result<Vec<f64>> {
        let region = self.region.clone();
        let link = region.link.read().await;
        let call = region.centre.post("calls", json!({"to": [region::radio(self.index)]})).await?;
        let id = call["id"].as_str().context("the call has no id")?;
        let path = format!("calls/{id}");
        self.console.say(json!({"type": "select", "channels": [id]})).await?;
        let call =
            until(&region.centre, &path, |it| it["state"] == "connected" || it["state"] == "ended").await?;
        ensure!(call["state"] == "connected", "the call failed: {call}");
        drop(link);

        let delays = self.hear_radio().await?;

        let _link = region.link.read().await;
        send(region.centre.request(Method::DELETE, &path)).await?;
        until(&region.simulator, &self.radio(""), |it| it["call"].is_null()).await?;
        Ok(delays)
    }
}

/// Spreads a position's talkgroups over the round, so that they overlap alike at every size.
fn step(positions: usize) -> usize {
    (positions / HEARD_GROUPS).max(1)
}

fn report_of(index: usize) -> String {
    format!("Report for desk {index}.")
}

pub async fn step_of<T>(name: &'static str, step: impl Future<Output = Result<T>>) -> Result<T> {
    timeout(PATIENCE, step).await.context("it never ended").flatten().context(name)
}

async fn said(console: &mut Console, fits: impl Fn(&Value) -> bool) -> Result<()> {
    console.next(|it| matches!(it, Notice::Said(message) if fits(&message)).then_some(())).await
}

async fn until(api: &Api, path: &str, fits: impl Fn(&Value) -> bool) -> Result<Value> {
    let began = Instant::now();
    loop {
        sleep(POLL).await;
        let answer = api.get(path).await?;
        if fits(&answer) {
            return Ok(answer);
        }
        ensure!(began.elapsed() < PATIENCE / 2, "{path} stays at {answer}");
    }
}
