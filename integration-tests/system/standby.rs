//! Two centres on one PostgreSQL, while one is killed or frozen, or the database restarts.

mod pair;

use std::{
    net::{SocketAddr, UdpSocket},
    thread,
    time::{Duration, Instant},
};

use reqwest::Method;
use serde_json::json;

use self::pair::Pair;
use crate::harness::{Clip, Events, Part, fits, id};

/// For tests in which no node must lose the lock to a busy machine.
const LONG_TIMEOUT: u8 = 10;

#[tokio::test]
async fn after_a_kill_the_standby_has_the_channels_patches_emergencies_and_messages() {
    let mut pair = Pair::start(LONG_TIMEOUT).await;
    let (system, clip) = (&pair.system, Clip::load(Clip::FROM_RADIO));
    let (radio, police) = (system.radio(), system.outsider());
    let refusal = pair.standby.api.refuses("/api/v1/calls", json!({"to": [radio.address]})).await;
    assert!(
        fits(&refusal, &json!({"status": 503, "code": "standby", "peer": pair.active.api.url})),
        "{refusal}"
    );

    let dispatcher = system.dispatcher(&radio.channel).await;
    let patch = system.create("patches", json!({"channels": ["main-tg-102", "main-tg-201"]})).await;
    police.press("emergency").await;
    let emergency =
        id(&system.centre.has("emergencies", json!({"address": police.address, "state": "active"})).await);
    let seen = system.centre.post(&format!("/api/v1/emergencies/{emergency}/acknowledge"), json!({})).await;
    drop(pair.system.take(Part::Dac));
    let system = &pair.system;
    let before =
        system.centre.state("the loss of the link", |state| state["networks"][0]["link"] == "down").await;
    let message = system.create("messages", json!({"to": radio.address, "text": "across"})).await;

    pair.active.process = None;
    dispatcher.gets_cut_off().await;
    pair.changes_over().await;
    pair.system.start(Part::Dac).await;
    let system = &pair.system;
    system.ready().await;
    system.centre.has("alarms", json!({"kind": "no_standby"})).await;
    system.centre.has("emergencies", json!({"id": emergency, "acknowledged": seen["acknowledged"]})).await;
    radio.receives(json!({"text": "across"})).await;
    assert_eq!(radio.count_of(json!({})).await, 1);
    let mut events = Events::open(&system.centre, &format!("after={}&types=message", before["seq"])).await;
    while !fits(&events.next().await["message"], &json!({"id": message, "state": "sent"})) {}
    system.centre.has("patches", json!({"id": patch, "waiting": []})).await;
    system.radio_on("101620001", 201).say(&clip).await;
    system.radio_on("101510005", 102).hears(&clip).await;

    // And back again, this time from a node that holds the DAC.
    let _dispatcher = system.dispatcher(&radio.channel).await;
    pair.start_standby().await;
    pair.active.process = None;
    pair.changes_over().await;
    let system = &pair.system;
    system.converse(&mut system.dispatcher(&radio.channel).await, &radio.channel, &radio).await;
    system.centre.has("patches", json!({"id": patch, "waiting": []})).await;
    system.centre.has("emergencies", json!({"id": emergency, "state": "active"})).await;
}

/// Notes the senders of the packets that reach a forward, each time that the sender changes.
struct Senders(SocketAddr, thread::JoinHandle<Vec<SocketAddr>>);

impl Senders {
    fn listen() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let address = socket.local_addr().unwrap();
        let packets = std::iter::from_fn(move || socket.recv_from(&mut [0; 512]).ok());
        Self(
            address,
            thread::spawn(|| packets.take_while(|(size, _)| *size > 0).map(|(_, from)| from).collect()),
        )
    }

    fn turns(self) -> Vec<SocketAddr> {
        UdpSocket::bind("127.0.0.1:0").unwrap().send_to(&[], self.0).unwrap();
        let mut senders = self.1.join().unwrap();
        senders.dedup();
        senders
    }
}

#[tokio::test]
async fn a_node_that_wakes_from_a_freeze_sends_nothing_and_stands_by() {
    let mut pair = Pair::start(4).await;
    let (radio, senders) = (pair.system.radio(), Senders::listen());
    let [stale, fresh] = [Clip::OTHER, Clip::FROM_DISPATCHER].map(Clip::load);
    pair.system.create("forwards", json!({"channel": radio.channel, "to": senders.0})).await;
    let mut former = pair.system.dispatcher(&radio.channel).await;
    former.take_floor(&radio.channel).await;
    former.speak(&Clip::load(Clip::FROM_RADIO).samples).await;

    // It freezes with the floor, and with speech waiting in its socket.
    pair.active.signal("STOP");
    former.speak(&stale.samples).await;
    pair.changes_over().await;
    let mut dispatcher = pair.system.dispatcher(&radio.channel).await;
    dispatcher.take_floor(&radio.channel).await;
    let (beginning, rest) = fresh.samples.split_at(4000);
    dispatcher.speak(beginning).await;
    pair.standby.signal("CONT");
    dispatcher.speak(rest).await;
    dispatcher.let_go(&radio.channel).await;

    let heard = radio.hears(&fresh).await;
    former.gets_cut_off().await;
    pair.standby.is("standby").await;
    pair.system.falls_quiet().await;
    assert!(stale.find_in(&[heard, radio.heard().await].concat()).is_err());
    assert_eq!(senders.turns().len(), 2, "first one node must send, and then only the other");

    // The woken node is a whole standby.
    pair.active.api.lacks("alarms", json!({"kind": "no_standby"})).await;
    pair.active.process.take().unwrap().stop("TERM").await;
    pair.changes_over().await;
    pair.system.converse(&mut pair.system.dispatcher(&radio.channel).await, &radio.channel, &radio).await;
}

#[tokio::test]
async fn while_postgresql_restarts_the_active_node_keeps_voice_and_loses_nothing() {
    let mut pair = Pair::start(4).await;
    let (radio, police) = (pair.system.radio(), pair.system.outsider());
    let mut dispatcher = pair.system.dispatcher(&radio.channel).await;

    pair.postgres.stop();
    let system = &pair.system;
    pair.standby.process.as_ref().unwrap().logs("cannot take over").await;
    police.press("emergency").await;
    let emergency = id(&system.centre.has("emergencies", json!({"address": police.address})).await);
    system.centre.has("alarms", json!({"kind": "database_down"})).await;
    // Together these outlast the timeout.
    system.converse(&mut dispatcher, &radio.channel, &radio).await;
    system.converse(&mut dispatcher, &radio.channel, &radio).await;
    assert_eq!(pair.standby.api.request(Method::GET, "/readyz").send().await.unwrap().status(), 503);

    pair.postgres.start().await;
    system.centre.lacks("alarms", json!({"kind": "database_down"})).await;
    pair.active.process.as_ref().unwrap().logs("the lock is held again").await;
    system.converse(&mut dispatcher, &radio.channel, &radio).await;
    pair.standby.is("standby").await;

    pair.active.process = None;
    pair.changes_over().await;
    pair.system.centre.has("emergencies", json!({"id": emergency, "address": police.address})).await;
}

#[tokio::test]
#[ignore = "a benchmark: see docs/performance.md"]
async fn measure_the_time_until_a_dispatcher_hears_again() {
    let (mut pair, speech) = (Pair::start(2).await, Clip::load(Clip::FROM_RADIO).repeated(3));
    let radio = pair.system.radio();
    let hear = async |pair: &Pair| {
        let mut dispatcher = pair.system.dispatcher(&radio.channel).await;
        crate::harness::eventually("speech", async || {
            dispatcher.heard().await.iter().any(|sample| *sample > 500).then_some(()).ok_or("silence".into())
        })
        .await;
        dispatcher
    };
    for signal in ["KILL", "STOP"] {
        let mut seconds = Vec::new();
        for _ in 0..10 {
            radio.say(&speech).await;
            let _listening = hear(&pair).await;
            let began = Instant::now();
            pair.active.signal(signal);
            pair.changes_over().await;
            let _listening = hear(&pair).await;
            seconds.push(began.elapsed().as_secs_f64());
            pair.standby.process = None;
            pair.start_standby().await;
            radio.shows(json!({"queued": 0})).await;
            pair.system.falls_quiet().await;
            tokio::time::sleep(Duration::from_millis(fastrand::u64(..500))).await;
        }
        seconds.sort_by(f64::total_cmp);
        println!("SIG{signal}: {seconds:.2?} s");
    }
}
