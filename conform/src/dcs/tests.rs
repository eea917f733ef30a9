//! The run against our own centre, and against the same centre behind a proxy that spoils one message.

use std::collections::BTreeSet;

use futures_util::{SinkExt, future::join_all};
use r6dc_r6::i3::{DacCodec, DacMessage, DcsCodec, DcsMessage};
use tokio::net::TcpStream;
use tokio_util::{codec::Framed, task::AbortOnDropHandle};

use super::*;
use crate::Verdict;

async fn loopback() -> (TcpListener, SocketAddr) {
    listen((Ipv4Addr::LOCALHOST, 0).into()).await.unwrap()
}

fn assert_passed(report: &Report) {
    let others: String = report
        .cases
        .iter()
        .filter(|case| case.result != Verdict::Pass)
        .map(|case| format!("{case}\n"))
        .collect();
    assert!(others.is_empty(), "{others}{report}");
}

#[tokio::test(flavor = "multi_thread")]
async fn our_centre_passes_and_every_message_crosses() {
    let report = run(Options::default(), |_| {}).await.unwrap();
    assert_passed(&report);
    let crossed: BTreeSet<_> = report.cases.iter().flat_map(|case| &case.messages).collect();
    let missing: Vec<_> =
        DcsMessage::NAMES.iter().chain(DacMessage::NAMES).filter(|name| !crossed.contains(name)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

/// What the DAC gets in place of a request.
type Spoil = fn(DcsMessage) -> Vec<DcsMessage>;

async fn proxy(listener: TcpListener, dac: SocketAddr, spoil: Spoil) {
    while let Ok((dcs, _)) = listener.accept().await {
        let Ok(dac) = TcpStream::connect(dac).await else { return };
        let (mut dcs, mut dac) = (Framed::new(dcs, DacCodec), Framed::new(dac, DcsCodec));
        loop {
            let sent = tokio::select! {
                request = dcs.next() => match request {
                    Some(Ok(Ok(request))) => dac.send_all(&mut stream::iter(spoil(request)).map(Ok)).await,
                    _ => break,
                },
                indication = dac.next() => match indication {
                    Some(Ok(Ok(indication))) => dcs.send(indication).await,
                    _ => break,
                },
            };
            if sent.is_err() {
                break;
            }
        }
    }
}

async fn through_proxy(function: &str, spoil: Spoil, patience: Duration) -> CaseReport {
    let ((listener, dac), (front, address)) = (loopback().await, loopback().await);
    let _proxy = AbortOnDropHandle::new(tokio::spawn(proxy(front, dac, spoil)));
    let centre = OwnCentre::start(address, OWN_TIMERS).await.unwrap();
    let mut bench = Bench::new(listener, Some(centre.api.clone()), OWN_TIMERS, patience).unwrap();
    let case = CASES.iter().copied().flatten().find(|case| case.function == function).unwrap();
    let report = run_case(&mut bench, case).await;
    centre.stop().await.unwrap();
    report
}

macro_rules! spoil {
    (drop $variant:ident) => {
        |request| if matches!(request, DcsMessage::$variant { .. }) { Vec::new() } else { vec![request] }
    };
    (repeat $variant:ident) => {
        |request| vec![request.clone(); if matches!(request, DcsMessage::$variant { .. }) { 2 } else { 1 }]
    };
    (alter $variant:ident . $field:ident = $value:expr) => {
        |mut request| {
            if let DcsMessage::$variant { $field, .. } = &mut request {
                *$field = $value;
            }
            vec![request]
        }
    };
}

#[tokio::test(flavor = "multi_thread")]
async fn each_fault_fails_its_clause() {
    use r6dc_r6::i3::CallReference;
    let faults: [(&str, &str, Spoil, &str); 12] = [
        (
            "5.5.1",
            "negotiates_first_and_waits_for_the_answer",
            spoil!(repeat InterfaceReq),
            "no DCS_INTERFACE_REQ",
        ),
        (
            "5.5.3.1",
            "follows_the_hierarchy_one_request_at_a_time",
            spoil!(repeat ConfigurationReq),
            "no DCS_CONFIGURATION_REQ",
        ),
        ("5.6.2", "replaces_a_monitoring_gate_that_fails", spoil!(drop Config), "DCS_CONFIG"),
        (
            "5.6.4",
            "sets_the_priority_of_line_gates_only",
            spoil!(alter PttPriorityChangeReq.gate = region::RADIO_A),
            "a radio gate",
        ),
        (
            "5.8.1.4.1",
            "adopts_the_current_reference",
            spoil!(alter Withdrawal.reference = CallReference::MAX),
            "DCS_WITHDRAWAL",
        ),
        (
            "5.8.2.3",
            "places_individual_and_multiparty_calls",
            spoil!(alter OutgoingSetup.silent = false),
            "silent",
        ),
        ("5.8.2.4", "answers_an_incoming_call", spoil!(repeat CallAnswer), "no DCS_CALL_ANSWER"),
        (
            "5.8.3.3.3",
            "releases_its_broadcast_after_the_first_activation",
            spoil!(drop MochRelease),
            "DCS_MOCH_RELEASE",
        ),
        ("5.8.4.2.1", "refuses_an_emergency", spoil!(alter EmergencySetupAck.accept = true), "accept"),
        ("5.8.5.2", "enters_a_talkgroup", spoil!(drop DefaultCallResp), "DCS_DEFAULT_CALL_RESP"),
        (
            "5.9.3",
            "sends_to_an_address_a_group_and_a_function",
            spoil!(alter StatusReq.must_encrypt = false),
            "the message",
        ),
        (
            "6.1.2",
            "keeps_live_calls_across_a_lost_link",
            |request| match request {
                DcsMessage::Withdrawal { gate, .. } => vec![DcsMessage::AgReset { gate }],
                other => vec![other],
            },
            "the same transactions",
        ),
    ];
    join_all(faults.map(|(clause, function, spoil, named)| async move {
        let faithful = through_proxy(function, |request| vec![request], PATIENCE).await;
        assert_eq!(faithful.result, Verdict::Pass, "{faithful}");
        let spoilt = through_proxy(function, spoil, PATIENCE / 2).await;
        assert_eq!((spoilt.clause, spoilt.result), (clause, Verdict::Fail), "{spoilt}");
        assert!(spoilt.detail.as_ref().is_some_and(|detail| detail.contains(named)), "{spoilt}");
    }))
    .await;
}

/// Runs against our centre as against any other.
async fn as_a_peer(clauses: &[&str], token: Option<fn(&str) -> String>) -> Result<Report, RunError> {
    let (listener, address) = loopback().await;
    let centre = OwnCentre::start(address, OWN_TIMERS).await.unwrap();
    let api = token.map(|token| ApiAccess { url: centre.api.root.clone(), token: token(&centre.api.token) });
    let options = Options { api, timers: OWN_TIMERS, ..Options::default() };
    let cases = Filter::new(clauses).select(CASES)?;
    let report = against_peer((listener, address), &options, &cases, |_| {}).await;
    centre.stop().await.unwrap();
    report
}

#[tokio::test(flavor = "multi_thread")]
async fn one_centre_takes_case_after_case() {
    assert_passed(
        &as_a_peer(&["5.8.2.11", "5.8.4.5", "5.8.7.3", "6.1.3"], Some(str::to_owned)).await.unwrap(),
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn without_the_api_a_dispatchers_cases_are_skipped() {
    let report = as_a_peer(&["5.4.2", "5.8.2.8"], None).await.unwrap();
    assert_eq!(
        report.cases.iter().map(|case| case.result).collect::<Vec<_>>(),
        [Verdict::Pass, Verdict::Skip]
    );
    assert!(report.cases[1].to_string().contains("--api-url"), "{report}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_run_that_cannot_start_says_why() {
    let error = as_a_peer(&[], Some(|_| "not-the-right-token".into())).await.unwrap_err();
    assert!(error.to_string().contains("401"), "{error}");
    let api = |url: &str| Some(ApiAccess { url: url.into(), token: String::new() });
    for (address, api, cause) in [
        (Some("127.0.0.1:0"), None, "no DCS connected to 127.0.0.1:"),
        (Some("7106"), None, "not an address to listen on"),
        (Some("127.0.0.1:0"), api("centre"), "not an http URL"),
        (None, api("centre"), "needs an address"),
    ] {
        let options =
            Options { address: address.map(String::from), api, wait: Duration::ZERO, ..Options::default() };
        let error = run(options, |_| {}).await.unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
