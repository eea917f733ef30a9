//! The run passes against our DAC, and fails when a proxy makes that DAC faulty.

use std::collections::BTreeSet;

use futures_util::{SinkExt, StreamExt, future::join_all};
use r6dc_r6::i3::{Cause, DacCodec, DacMessage, DcsCodec, DcsMessage, ListClass, ReferenceType};
use tokio::net::{TcpListener, TcpStream};
use tokio_util::{
    codec::{FramedRead, FramedWrite},
    task::AbortOnDropHandle,
};

use super::*;

fn shortcomings(report: &Report) -> String {
    report.with(Verdict::Fail).map(|case| format!("{case}\n")).collect()
}

/// Our DAC, as if it were somebody else's.
async fn started() -> (OwnDac, Options) {
    let own = OwnDac::start().await.unwrap();
    let address = own.address.to_string();
    own::wait_for_gates(&Bench::open(&address, Options::default()).await.unwrap()).await.unwrap();
    let options =
        Options { address: Some(address), simulator: Some(own.simulator.clone()), ..Options::default() };
    (own, options)
}

#[tokio::test]
async fn our_dac_passes_and_every_message_crosses() {
    let report =
        run(Options { patience: Duration::from_secs(30), ..Options::default() }, |_| {}).await.unwrap();
    assert!(report.cases.iter().all(|case| case.result == Verdict::Pass), "{}", shortcomings(&report));
    let crossed: BTreeSet<_> = report.cases.iter().flat_map(|case| &case.messages).collect();
    assert_eq!(crossed, DcsMessage::NAMES.iter().chain(DacMessage::NAMES).collect());
    assert_eq!(crossed.len(), 55);
}

#[tokio::test]
async fn another_dac_is_left_as_found_and_radio_cases_are_skipped() {
    let (_own, options) = started().await;
    let options =
        Options { simulator: None, filter: Filter::new(["5.5.3", "5.6", "5.7", "5.8.3"]), ..options };
    let address = options.address.clone().unwrap();
    let open = async || Bench::open(&address, Options::default()).await.unwrap();

    // What a centre left behind: a gate in a group, and an external group.
    let mut before = open().await;
    crate::case::Bench::prepare(&mut before).await.unwrap();
    let ([gate], [talkgroup]) = (before.gates().unwrap(), before.group_calls().unwrap());
    let (trunk, external) = (before.trunk().unwrap(), r6dc_tetrapol::GroupId::new(77).unwrap());
    before.send(DcsMessage::SortedListInd { trunk, groups: vec![external] }).await.unwrap();
    let call = before.enter_talkgroup(gate, talkgroup).await.unwrap();
    before.disconnect();

    let report = run(options, |_| {}).await.unwrap();
    assert!(!report.has_failures(), "{}", shortcomings(&report));
    assert!(report.with(Verdict::Pass).count() > 20);
    assert!(report.with(Verdict::Skip).count() > 2);
    assert!(report.with(Verdict::Skip).all(|case| case.detail.as_ref().unwrap().contains("give --")));

    let after = open().await;
    after.walk().await.unwrap();
    after.list(trunk, ListClass::Group).await.unwrap();
    assert_eq!(after.site.borrow().difference(&before.found), None);
    assert!(after.site.borrow().groups(trunk).contains(&external));
    after.leave(call).await.unwrap();
}

/// Turns each message of the DAC into those that the run gets. Its second argument may hold one back.
type Fault = fn(DacMessage, &mut Option<DacMessage>) -> Vec<DacMessage>;

async fn relay(centre: TcpStream, dac: String, fault: Fault) {
    let dac = TcpStream::connect(dac).await.unwrap();
    [&centre, &dac].into_iter().for_each(|stream| stream.set_nodelay(true).unwrap());
    let ((mut from_centre, to_centre), (from_dac, mut to_dac)) = (centre.into_split(), dac.into_split());
    let (mut from_dac, mut to_centre) =
        (FramedRead::new(from_dac, DcsCodec), FramedWrite::new(to_centre, DacCodec));
    let tamper = async {
        let mut held = None;
        while let Some(Ok(Ok(message))) = from_dac.next().await {
            for message in fault(message, &mut held) {
                to_centre.send(message).await.ok();
            }
        }
    };
    tokio::select! {
        _ = tokio::io::copy(&mut from_centre, &mut to_dac) => {}
        () = tamper => {}
    }
}

/// `clause` must fail with a detail that holds `words`, and a clause that the fault does not touch must pass.
async fn is_caught(clause: &str, words: &str, fault: Fault) {
    const UNTOUCHED: &str = "5.7.4";
    let (_own, options) = started().await;
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (dac, address) = (options.address.clone().unwrap(), listener.local_addr().unwrap().to_string());
    let _proxy = AbortOnDropHandle::new(tokio::spawn(async move {
        while let Ok((centre, _)) = listener.accept().await {
            tokio::spawn(relay(centre, dac.clone(), fault));
        }
    }));
    let options = Options { address: Some(address), filter: Filter::new([clause, UNTOUCHED]), ..options };
    let report = run(options, |_| {}).await.unwrap();
    let text = shortcomings(&report);
    assert!(report.with(Verdict::Fail).all(|case| case.clause == clause), "{text}");
    assert!(report.with(Verdict::Pass).any(|case| case.clause == UNTOUCHED));
    assert!([words, "expected: ", "came: "].iter().all(|part| text.contains(part)), "{clause}: {text}");
}

#[tokio::test]
async fn a_dac_that_drops_messages_fails() {
    join_all([
        is_caught("5.8.2.11", "DAC_STATUS_IND", |message, _| match message {
            DacMessage::StatusInd { .. } => vec![],
            other => vec![other],
        }),
        is_caught("5.8.2.6", "DAC_ALERTING", |message, _| match message {
            DacMessage::Alerting { .. } => vec![],
            other => vec![other],
        }),
        is_caught("5.8.4.4", "DAC_EMERGENCY_NOTIFICATION", |message, _| match message {
            DacMessage::EmergencyNotification { .. } => vec![],
            other => vec![other],
        }),
    ])
    .await;
}

#[tokio::test]
async fn a_dac_that_alters_messages_fails() {
    is_caught("5.8.1.4.1", "\"current\"", |mut message, _| {
        if let DacMessage::CallReference { reference_type, .. } = &mut message {
            *reference_type = ReferenceType::New;
        }
        vec![message]
    })
    .await;
    is_caught("5.8.2.5", "\"from_pabx\":false", |mut message, _| {
        if let DacMessage::IncomingSetup { from_pabx, .. } = &mut message {
            *from_pabx = false;
        }
        vec![message]
    })
    .await;
    is_caught("5.8.3.2", "came: NetworkFailure", |mut message, _| {
        if let DacMessage::End { cause: cause @ Cause::OpenChannelAlreadySetUp, .. } = &mut message {
            *cause = Cause::NetworkFailure;
        }
        vec![message]
    })
    .await;
}

#[tokio::test]
async fn a_dac_that_reorders_messages_fails() {
    is_caught("5.10.4.1", "came: DAC_TRANSMIT_IND", |message, held| match message {
        DacMessage::AgActivationInd { gate, active: true, .. } if gate.get() == 1 => {
            held.replace(message).into_iter().collect()
        }
        DacMessage::TransmitInd { .. } => [message].into_iter().chain(held.take()).collect(),
        other => vec![other],
    })
    .await;
    is_caught("6.2.3.1", "the sequence", |message, held| match message {
        DacMessage::SortedListInd { class: ListClass::Talkgroup, ref entries, trunk }
            if entries.is_empty() && trunk.get() == 3 =>
        {
            held.replace(message).into_iter().collect()
        }
        other => [other].into_iter().chain(held.take()).collect(),
    })
    .await;
}

#[tokio::test]
async fn what_cannot_be_run_is_named() {
    let error = async |options| run(options, |_| {}).await.unwrap_err().to_string();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = Some(listener.local_addr().unwrap().to_string());
    let mute = Options { address, patience: Duration::from_secs(1), ..Options::default() };
    assert!(error(mute).await.contains("does not agree an interface version"));

    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = Some(closed.local_addr().unwrap().to_string());
    assert!(
        error(Options { address, ..Options::default() })
            .await
            .starts_with("cannot reach the DAC at 127.0.0.1:")
    );

    let filter = Filter::new(["5.8.22"]);
    assert_eq!(error(Options { filter, ..Options::default() }).await, "no case belongs to clause \"5.8.22\"");

    let (_own, mut options) = started().await;
    options.simulator.as_mut().unwrap().token = "not-the-token".into();
    assert!(error(options).await.contains("401"));
}
