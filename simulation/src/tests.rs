use super::*;

fn minutes(seed: u64, minutes: u64) -> Simulation {
    Simulation::new(seed, Duration::from_secs(60 * minutes))
}

#[test]
fn a_seed_decides_the_whole_run() {
    let [first, again, other] = [1, 1, 2].map(|seed| minutes(seed, 10).run());
    assert_eq!(first, again);
    assert_ne!(first.digest, other.digest);
}

fn assert_sound(seeds: impl IntoIterator<Item = u64>, length: u64) -> Vec<Report> {
    let reports: Vec<_> = seeds.into_iter().map(|seed| minutes(seed, length).run()).collect();
    for Report { seed, violation, .. } in &reports {
        assert_eq!(*violation, None, "seed {seed}");
    }
    reports
}

#[test]
fn a_few_seeds_break_nothing_and_exercise_everything() {
    let reports = assert_sound(2..10, 6);
    let counts = |it: &Report| [it.calls, it.faults, it.heard, it.messages, it.emergencies];
    for kind in 0..5 {
        assert!(reports.iter().map(|report| counts(report)[kind]).sum::<u64>() >= 10, "count {kind}");
    }
}

#[test]
fn the_seeds_that_once_found_a_bug_stay_sound() {
    let a_private_call_is_heard_on_a_talkgroup = [152, 245];
    let a_busy_gate_is_asked_without_end = [69, 242, 287];
    let an_emergency_channel_opens_again_unnoticed = [460, 766, 788];
    let a_merge_that_returns_loses_its_listeners = [583, 887];
    assert_sound(a_private_call_is_heard_on_a_talkgroup, 18);
    assert_sound(a_busy_gate_is_asked_without_end, 18);
    assert_sound(an_emergency_channel_opens_again_unnoticed, 18);
    assert_sound(a_merge_that_returns_loses_its_listeners, 18);
}

#[test]
fn every_planted_bug_is_caught_by_its_invariant() {
    // The search starts at a seed that caught the bug, and goes on if a change has moved its course.
    for (bug, invariant, first_seed) in [
        (Bug::LostUnroute, Invariant::OneCall, 2),
        (Bug::CrossedCircuits, Invariant::Audience, 2),
        (Bug::FalseGrant, Invariant::OneTalker, 84),
        (Bug::ForgottenMessages, Invariant::NoMessageLost, 55),
        (Bug::ForgottenEmergencies, Invariant::NoEmergencyLost, 8),
        (Bug::ForgetfulDac, Invariant::NoEmergencyLost, 37),
        (Bug::NoReconnection, Invariant::ChannelsReturn, 2),
        (Bug::FalseWithdrawal, Invariant::GatesAgree, 2),
    ] {
        let breaks = |seed| {
            let report = Simulation { bug: Some(bug), ..minutes(seed, 3) }.run();
            report.violation.is_some_and(|violation| violation.invariant == invariant)
        };
        let seed = (first_seed..first_seed + 200).find(|seed| breaks(*seed));
        assert_sound([seed.unwrap_or_else(|| panic!("{bug:?} is not caught"))], 3);
    }
}
