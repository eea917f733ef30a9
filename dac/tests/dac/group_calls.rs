//! Lists, open channels and scanning (5.7, 5.8.3 to 5.8.7).

use crate::script::*;

#[test]
fn c5_7_2_access_follows_the_lists() {
    let mut bench = Bench::new();
    let request = enter(G1, CallType::Broadcast, &[channel(1)]);
    assert_eq!(bench.refusal(request.clone()), Cause::AccessRightError);
    assert_eq!(bench.errand(set_up(G2, 1, Broadcast, &[])), Cause::CallOver);
    assert_eq!(bench.list(trunk(1), ListClass::OpenChannel).len(), 1);
    assert_eq!(bench.errand(set_up(G2, 1, Routine, &[])), Cause::OpenChannelAlreadySetUp);
    assert_eq!(bench.errand(set_up(G2, 2, Routine, &[101; 11])), Cause::MaximumGroupsExceeded);
    assert_eq!(bench.refusal(enter(G1, CallType::OpenChannel, &[channel(1)])), Cause::BadParameter);
    let reference = bench.join(G1, CallType::Broadcast, &[channel(1)]);
    bench.send(Dcs::MochRelease { gate: G2, channel: OpenChannelId::MIN });
    assert_eq!(bench.changes(), ["OpenChannel 0"; 3], "once for each trunk that has gates");
    assert_eq!(bench.refusal(request.clone()), Cause::GateBusy, "it stays until it is withdrawn");
    bench.send(Dcs::DefaultCallWithdrawal { gate: G1, reference: Some(reference) });
    assert_eq!(bench.refusal(request), Cause::AccessRightError);
}

#[test]
fn c5_7_2_a_trunk_lists_and_carries_only_its_services() {
    let mut bench =
        Bench::with(&EXAMPLE.replace("\"private\", \"talkgroup\", ", "").replace(", \"sms\"", ""));
    assert_eq!(bench.list(trunk(1), ListClass::Talkgroup), []);
    assert_eq!(
        bench.refusal(enter(G1, CallType::Talkgroup, &[talkgroup(101)])),
        Cause::CallNotSupportedByTrunk
    );
    assert_eq!(bench.refusal(dial(G1, &[FIRE], Routine)), Cause::CallNotSupportedByTrunk);
    bench.send(status(G1, address(FIRE)));
    expect!(bench, Dac::StatusConf { failure: Some(Cause::InvalidConfiguration), .. });
}

#[test]
fn c5_7_6_an_external_group_works_while_the_dcs_grants_it() {
    let mut bench = Bench::new();
    let request = enter(G2, CallType::Talkgroup, &[talkgroup(401)]);
    assert_eq!(bench.refusal(request.clone()), Cause::AccessRightError);
    bench.send(Dcs::SortedListInd { trunk: trunk(1), groups: vec![GroupId::new(401).unwrap()] });
    expect!(bench, Dac::SortedListAck { failure: None, .. });
    assert_eq!(bench.list(trunk(1), ListClass::Group).len(), 3);
    bench.send(Dcs::AgReset { gate: G1 });
    bench.join(G1, CallType::Talkgroup, &[talkgroup(401)]);
    bench.radio_talks(FIRE, talkgroup(401));
    assert!(bench.signals(G1).squelch);
    bench.send(Dcs::SortedListInd { trunk: trunk(1), groups: vec![] });
    assert!(!bench.signals(G1).squelch);
    assert_eq!(bench.refusal(request), Cause::AccessRightError);
}

#[test]
fn c5_8_6_a_merge_is_listed_as_one_and_carries_its_groups() {
    let mut bench = Bench::new();
    assert_eq!(bench.errand(set_up(G2, 10, Routine, &[101, 102])), Cause::CallOver);
    let list = bench.list(trunk(1), ListClass::OpenChannel);
    assert!(matches!(&list[..], [ListEntry::OpenChannel(info)] if info.merging && info.groups.len() == 2));
    bench.join(G1, CallType::OpenChannel, &[channel(10)]);
    bench.radio_talks(FIRE, talkgroup(102));
    assert!(bench.signals(G1).squelch);
}

fn expect_to_hear(bench: &mut Bench, wanted: GroupCall) {
    bench.run(200);
    expect!(bench, Dac::AgActivationInd { call, active: true, .. } if call == Some(wanted));
}

#[test]
fn c5_8_7_5_the_priority_channel_interrupts_and_can_be_changed() {
    let mut bench = Bench::new();
    bench.send(set_up(G2, 2, Routine, &[]));
    let calls = [channel(1), channel(2)];
    assert_eq!(bench.refusal(enter(G1, CallType::PriorityScan, &calls)), Cause::AccessRightError);
    bench.send(set_up(G2, 1, Routine, &[]));
    let reference = bench.join(G1, CallType::PriorityScan, &calls);
    bench.radio_talks(FIRE, channel(2));
    expect_to_hear(&mut bench, channel(2));
    bench.radio_talks(OTHER, channel(1));
    expect_to_hear(&mut bench, channel(1));
    assert_eq!(bench.refusal(Dcs::ScanResume { gate: G1, reference }), Cause::ForbiddenService);
    let modify = |calls: &[_]| Dcs::ModifyDefaultCall { gate: G1, reference, calls: calls.to_vec() };
    assert_eq!(bench.refusal(modify(&[channel(2)])), Cause::BadParameter);
    bench.send(modify(&[channel(2), channel(1)]));
    expect_to_hear(&mut bench, channel(2));
}

#[test]
fn c5_8_7_7_sequential_listening_stays_until_it_is_resumed() {
    let mut bench = Bench::new();
    bench.send(set_up(G2, 1, Routine, &[]));
    let mixed = enter(G1, CallType::SequentialScan, &[talkgroup(101), channel(1)]);
    assert_eq!(bench.refusal(mixed), Cause::BadParameter);
    let reference = bench.join(G1, CallType::SequentialScan, &[talkgroup(101), talkgroup(102)]);
    bench.radio_talks(FIRE, talkgroup(102));
    expect_to_hear(&mut bench, talkgroup(102));
    bench.radio_talks(OTHER, talkgroup(101));
    assert_eq!(count!(bench, Dac::AgActivationInd { .. }), 0);
    bench.send(Dcs::ScanResume { gate: G1, reference });
    expect_to_hear(&mut bench, talkgroup(101));
}
