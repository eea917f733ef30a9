use std::time::Duration;

use r6dc_air::terminal::{CallRequest, Command, Event, OutgoingMessage, Request};
use r6dc_tetrapol::{
    CallPriority::{Broadcast, Emergency, Flash, Routine},
    GroupCall, Recipient, StatusContent, SystemMode,
};

use super::bench::*;

fn random_command(random: &mut fastrand::Rng, bench: &Bench) -> Command {
    let mut anybody =
        || if random.u8(..4) == 0 { address("101900000") } else { bench.address(random.usize(..5)) };
    let called = [anybody(), anybody()];
    let open = [1, 2, 10][random.usize(..3)];
    match random.u8(..15) {
        10 => Command::Transfer { to: called[0], subaddress: None },
        11 => Command::Intrude(called[0]),
        12 => Command::Scan {
            calls: vec![GroupCall::OpenChannel(channel(open)), talkgroup(101, 1)],
            priority: random.bool(),
        },
        13 | 14 => Command::Request(match random.u8(..7) {
            0 => set_up(open, [Routine, Broadcast][random.usize(..2)], &[101]),
            1 => Request::ReleaseOpenChannel(channel(open)),
            2 => Request::Emergency,
            3 => Request::ReleaseEmergencyChannel(cell(2)),
            4 => Request::ClearCall(called[0]),
            _ => Request::Send(OutgoingMessage::new(Recipient::Address(called[0]), StatusContent::Code(1))),
        }),
        0 | 1 => Command::Call(CallRequest::new(
            called[..random.usize(1..=2)].to_vec(),
            [Routine, Routine, Flash, Emergency][random.usize(..4)],
        )),
        2 | 3 => Command::Answer,
        4 => Command::HangUp,
        5 => Command::Select([talkgroup(101, 1), talkgroup(102, 2)][random.usize(..2)]),
        6 => Command::Deselect,
        _ => Command::Ptt(random.bool()),
    }
}

/// Every beginning has its end, and none begins twice.
fn assert_paired(events: &[Event], seed: u64, opens: fn(&Event) -> bool, closes: fn(&Event) -> bool) {
    let marks: Vec<_> = events.iter().filter(|event| opens(event) || closes(event)).collect();
    assert!(
        marks.chunks(2).all(|pair| matches!(pair, [open, close] if opens(open) && closes(close))),
        "seed {seed}: {marks:?}"
    );
}

#[test]
fn nothing_is_left_stranded_by_random_users_on_slow_lines() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bench = Bench::in_group();
        for _ in 0..400 {
            let station = random.usize(..5);
            match random.u8(..40) {
                0 => bench.connect(station),
                9 if random.bool() => {
                    let mode = SystemMode::ALL[random.usize(..5)];
                    bench
                        .network
                        .set_isolations(bench.now, &[(mode, Some(cell([1, 2, 16][random.usize(..3)])))]);
                }
                1..=8 => bench.stations[station].stalled = random.u8(..3) == 0,
                _ => {
                    let command = random_command(&mut random, &bench);
                    // A refusal changes nothing.
                    let _ = bench.stations[station].terminal.handle_command(bench.now, command);
                }
            }
            bench.advance(Duration::from_millis(random.u64(..40)));
        }
        bench.stations.iter_mut().for_each(|station| station.stalled = false);
        bench.network.set_isolations(bench.now, &[]);
        bench.advance(Duration::from_secs(11));
        for station in 0..5 {
            if !bench.stations[station].terminal.is_registered() {
                bench.connect(station);
            }
            let _ = bench.stations[station].terminal.handle_command(bench.now, Command::HangUp);
            bench.command(station, Command::Ptt(false));
        }
        bench.advance(Duration::from_secs(11));
        assert!(bench.network.mailboxes.is_empty(), "seed {seed}");
        assert!(bench.network.calls.is_empty() && bench.network.activations.is_empty(), "seed {seed}");
        for Station { events, .. } in &bench.stations {
            assert_paired(
                events,
                seed,
                |e| *e == Event::TransmitStarted,
                |e| matches!(e, Event::TransmitEnded(_)),
            );
            assert_paired(events, seed, |e| *e == Event::ReceiveStarted, |e| *e == Event::ReceiveEnded);
            assert_paired(
                events,
                seed,
                |e| matches!(e, Event::Activated { .. }),
                |e| matches!(e, Event::Deactivated { .. }),
            );
        }
        bench.connect_call(A, GATE);
        assert!(matches!(bench.events(A).last(), Some(Event::Connected { .. })), "seed {seed}");
    }
}
