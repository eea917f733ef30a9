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
fn each_type_of_direct_mode_gateway_comes_through_the_storms() {
    let reports = assert_sound([3, 19, 35], 10);
    assert!(reports.iter().all(|report| report.faults > 0 && report.heard > 0));
}

#[test]
fn the_seeds_that_once_found_a_bug_stay_sound() {
    for (bug, seed, minutes) in [
        ("a private call is heard on the gate's next talkgroup", 245, 1),
        ("a gate that refuses is asked without end", 287, 1),
        ("an emergency channel opens again unnoticed", 788, 13),
        ("a merge that returns loses its listeners", 887, 5),
        ("PTT sticks on a merge after a press under another name", 2010, 5),
        ("a gate waits for ever for the answer to its offer", 3658, 1),
        ("lists that were refused are never asked for again", 4076, 28),
        ("a radio shows an emergency channel that it is not on", 708, 21),
        ("a message fails with the end of another request", 6935, 13),
        ("the checker counts a message that a cut gate dropped", 9617, 10),
        ("the checker takes a shifted tag for its double", 12718, 2),
        ("the checker tests a channel while the DPS still plays out a backlog", 12290, 27),
        ("a second emergency passes for a repetition of the first", 291, 3),
        ("a gate that misses a short FBM32 has lost its link unawares", 13465, 15),
        ("a radio stays on an open channel that closed during its emergency", 20409, 17),
        ("a call reaches the radio of an earlier one that was overtaken", 22847, 24),
        ("the checker counts a message that a restart of the network dropped", 23163, 12),
        ("a direct-mode radio changes group while it registers", 1347, 3),
    ] {
        assert_eq!(self::minutes(seed, minutes).run().violation, None, "{bug}");
    }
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
