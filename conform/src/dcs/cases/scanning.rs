//! Scanning (5.8.7).

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.7.2" asks_for_no_scan_that_the_clause_forbids,
    "5.8.7.3" installs_a_priority_scan,
    "5.8.7.3" installs_sequential_listening,
    "5.8.7.5" follows_the_communication_that_is_heard,
    "5.8.7.6" reorders_a_scan,
    "5.8.7.6" enters_anew_to_add_a_communication,
    "5.8.7.7" resumes_except_on_the_priority_communication,
    "5.8.7.8" withdraws_from_a_scan,
];

const FIRST: GroupCall = GroupCall::OpenChannel(INCIDENT);
const SECOND: GroupCall = GroupCall::OpenChannel(SECOND_INCIDENT);

struct Scan {
    /// Its path as a channel.
    channel: String,
    /// Its path as a scan.
    path: String,
    gate: GateId,
}

async fn open_two_channels(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.open(INCIDENT, Routine, &[]);
    b.dac.open(SECOND_INCIDENT, Routine, &[]);
    Ok(())
}

async fn installed(b: &mut Bench, call_type: CallType, calls: &[GroupCall]) -> Outcome<GateId> {
    let task = Task::Group(DefaultCall { call_type, calls: calls.to_vec() });
    b.until(&format!("a gate in {task:?}"), |dac| dac.gate_where(|gate| gate.task == task)).await
}

async fn scan(b: &mut Bench, call_type: CallType, calls: &[GroupCall]) -> Outcome<Scan> {
    open_two_channels(b).await?;
    let mode = if call_type == CallType::PriorityScan { "priority" } else { "sequential" };
    let channels = b.channel_ids(calls).await?;
    let id = b.post("scans", json!({"channels": channels, "mode": mode})).await?;
    let gate = installed(b, call_type, calls).await?;
    let channel = format!("channels/{id}");
    b.shows(&channel, json!({"joined": true})).await?;
    Ok(Scan { channel, path: format!("scans/{id}"), gate })
}

async fn hear(b: &mut Bench, scan: &Scan, call: GroupCall) -> Outcome {
    b.dac.activate(scan.gate, call, true);
    let heard = b.channel_ids(&[call]).await?;
    b.shows(&scan.channel, json!({"hearing": heard[0]})).await
}

async fn update(b: &mut Bench, scan: &Scan, calls: &[GroupCall]) -> Outcome {
    let channels = b.channel_ids(calls).await?;
    b.command(Method::PUT, &scan.path, json!({"channels": channels})).await.map(drop)
}

async fn asks_for_no_scan_that_the_clause_forbids(b: &mut Bench) -> Outcome {
    open_two_channels(b).await?;
    b.dac.open(ALL_CALL, Broadcast, &[]);
    for (mode, calls) in [
        ("priority", [talkgroup(NORTH), talkgroup(SOUTH)]),
        ("sequential", [talkgroup(NORTH), FIRST]),
        ("priority", [FIRST, GroupCall::OpenChannel(ALL_CALL)]),
    ] {
        let channels = b.channel_ids(&calls).await?;
        b.is_refused(Method::POST, "scans", json!({"channels": channels, "mode": mode}), None).await?;
    }
    b.expect_no(&["DCS_DEFAULT_CALL_ENTER"]).await
}

async fn installs_a_priority_scan(b: &mut Bench) -> Outcome {
    scan(b, CallType::PriorityScan, &[SECOND, FIRST]).await.map(drop)
}

async fn installs_sequential_listening(b: &mut Bench) -> Outcome {
    scan(b, CallType::SequentialScan, &[talkgroup(SOUTH), talkgroup(NORTH)]).await.map(drop)
}

async fn follows_the_communication_that_is_heard(b: &mut Bench) -> Outcome {
    let scan = scan(b, CallType::PriorityScan, &[FIRST, SECOND]).await?;
    hear(b, &scan, SECOND).await?;
    hear(b, &scan, FIRST).await
}

async fn reorders_a_scan(b: &mut Bench) -> Outcome {
    let scan = scan(b, CallType::PriorityScan, &[FIRST, SECOND]).await?;
    update(b, &scan, &[SECOND, FIRST]).await?;
    let (gate, calls) = (scan.gate, vec![SECOND, FIRST]);
    b.expect(Request::ModifyDefaultCall { gate, reference: b.dac.reference(gate), calls }).await
}

async fn enters_anew_to_add_a_communication(b: &mut Bench) -> Outcome {
    let calls = [NORTH, SOUTH, WEST].map(talkgroup);
    let scan = scan(b, CallType::SequentialScan, &calls[..2]).await?;
    update(b, &scan, &calls).await?;
    installed(b, CallType::SequentialScan, &calls).await?;
    b.expect_no(&["DCS_MODIFY_DEFAULT_CALL"]).await
}

async fn resumes_except_on_the_priority_communication(b: &mut Bench) -> Outcome {
    let scan = scan(b, CallType::PriorityScan, &[FIRST, SECOND]).await?;
    hear(b, &scan, SECOND).await?;
    b.act(&scan.path, "resume").await?;
    b.expect(Request::ScanResume { gate: scan.gate, reference: b.dac.reference(scan.gate) }).await?;
    hear(b, &scan, FIRST).await?;
    b.is_refused(Method::POST, &format!("{}/resume", scan.path), Value::Null, None).await?;
    b.expect_no(&["DCS_SCAN_RESUME"]).await
}

async fn withdraws_from_a_scan(b: &mut Bench) -> Outcome {
    let Scan { channel, gate, .. } = scan(b, CallType::SequentialScan, &[FIRST, SECOND]).await?;
    b.delete(&channel).await?;
    b.expect(Request::DefaultCallWithdrawal { gate, reference: Some(b.dac.reference(gate)) }).await?;
    b.expect_free(gate).await
}
