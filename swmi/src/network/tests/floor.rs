use std::time::Duration;

use r6dc_air::{
    message::Cause,
    terminal::{Command, Event, PttRefusal, TransmitEnd},
};
use r6dc_tetrapol::TransmitPriority;

use super::bench::*;

fn numbers(range: std::ops::Range<u8>) -> Vec<u8> {
    range.collect()
}

#[test]
fn a_transmission_activates_the_group_and_arrives_whole_in_every_cell() {
    let mut bench = Bench::in_group();
    let call = talkgroup(101, 1);
    bench.command(C, Command::Select(talkgroup(102, 2)));
    bench.press(A);
    bench.speak(A, 0..100);
    bench.command(A, Command::Ptt(false));
    assert_eq!((bench.heard(B), bench.heard(GATE)), (numbers(0..100), numbers(0..100)));
    assert_eq!((bench.heard(A), bench.heard(C)), (vec![], vec![]));
    bench.advance(Duration::from_millis(2900));
    let activated = Event::Activated { call, encrypted: false };
    assert_eq!(
        bench.events(A),
        [activated.clone(), Event::TransmitStarted, Event::TransmitEnded(TransmitEnd::Released)]
    );
    let talker = Event::Talker { address: bench.address(A), display: true };
    assert_eq!(bench.events(GATE), [activated, Event::ReceiveStarted, talker, Event::ReceiveEnded]);
    bench.advance(Duration::from_millis(300));
    assert_eq!(bench.events(GATE), [Event::Deactivated { call, cause: Cause::VOICE_INACTIVITY }]);
    let activity = |active| Event::CellActivity { call, active, encrypted: false };
    assert_eq!(bench.stations[C].events, [activity(true), activity(false)]);
}

#[test]
fn a_press_on_a_busy_channel_is_lost_after_200_ms() {
    let mut bench = Bench::in_group();
    bench.press(A);
    bench.forget();
    bench.command(B, Command::Ptt(true));
    bench.speak(A, 0..9);
    assert_eq!(bench.events(B), []);
    bench.speak(A, 9..11);
    assert_eq!(bench.events(B), [Event::PttRefused(PttRefusal::Busy)]);
    bench.speak(B, 50..55);
    assert_eq!(bench.heard(C), numbers(0..11));
}

#[test]
fn a_press_outlasts_a_stall_of_the_line_while_the_floor_falls_free() {
    let mut bench = Bench::in_group();
    bench.press(A);
    bench.command(A, Command::Ptt(false));
    bench.stations[GATE].stalled = true;
    bench.forget();
    bench.command(GATE, Command::Ptt(true));
    bench.advance(Duration::from_millis(900));
    bench.stations[GATE].stalled = false;
    bench.settle();
    assert_eq!(bench.events(GATE), [Event::TransmitStarted]);
    bench.speak(GATE, 0..5);
    assert_eq!(bench.heard(A), numbers(0..5));
}

#[test]
fn a_press_on_a_line_that_stays_stalled_is_refused_in_the_end() {
    let mut bench = Bench::in_group();
    bench.press(A);
    bench.stations[GATE].stalled = true;
    bench.command(GATE, Command::Ptt(true));
    bench.advance(Duration::from_secs(7));
    assert!(bench.events(GATE).iter().any(|event| matches!(event, Event::PttRefused(_))));
}

#[test]
fn a_group_stays_active_for_a_line_that_only_overhears_it() {
    let mut bench = Bench::in_group();
    bench.command(GATE, Command::Deselect);
    bench.press(A);
    bench.forget();
    (0..4).for_each(|_| bench.speak(A, 0..200));
    assert_eq!(bench.stations[GATE].events, []);
    assert_eq!(bench.stations[GATE].terminal.active_group(talkgroup(101, 1)), Some(false));
    bench.stations[GATE].stalled = true;
    bench.speak(A, 0..210);
    assert_eq!(bench.stations[GATE].terminal.active_group(talkgroup(101, 1)), None);
}

#[test]
fn of_two_presses_at_once_only_the_winner_is_told_to_talk() {
    let mut bench = Bench::in_group();
    bench.command(A, Command::Ptt(true));
    bench.command(B, Command::Ptt(true));
    bench.advance(Duration::from_millis(100));
    bench.speak(A, 0..5);
    assert_eq!(bench.heard(B), numbers(0..5));
    let events = bench.events(B);
    assert!(
        events.contains(&Event::PttRefused(PttRefusal::Busy)) && !events.contains(&Event::TransmitStarted),
        "{events:?}"
    );
    assert!(bench.events(A).contains(&Event::TransmitStarted));
}

#[test]
fn a_higher_priority_takes_the_floor() {
    let mut bench = Bench::in_group();
    bench.command(GATE, Command::SetTransmitPriority(TransmitPriority::new(2).unwrap()));
    bench.press(A);
    bench.speak(A, 0..5);
    bench.forget();
    bench.press(GATE);
    bench.speak(A, 5..10);
    bench.speak(GATE, 20..25);
    assert_eq!((bench.heard(A), bench.heard(B)), (numbers(20..25), numbers(20..25)));
    let talker = Event::Talker { address: bench.address(GATE), display: true };
    assert_eq!(
        bench.events(A),
        [Event::TransmitEnded(TransmitEnd::Interrupted), Event::ReceiveStarted, talker.clone()]
    );
    assert_eq!(bench.events(B), [Event::ReceiveEnded, Event::ReceiveStarted, talker]);
}

#[test]
fn a_quick_second_press_is_granted() {
    let mut bench = Bench::in_group();
    bench.press(A);
    bench.forget();
    bench.command(A, Command::Ptt(false));
    bench.press(A);
    assert_eq!(bench.events(A), [Event::TransmitEnded(TransmitEnd::Released), Event::TransmitStarted]);
}

#[test]
fn a_listener_that_is_slow_to_arrive_misses_no_word() {
    let mut bench = Bench::in_group();
    bench.stations[GATE].stalled = true;
    bench.press(A);
    bench.speak(A, 0..10);
    bench.stations[GATE].stalled = false;
    bench.speak(A, 10..20);
    assert_eq!(bench.heard(GATE), numbers(0..20));
}

#[test]
fn a_late_entrant_learns_the_talker_and_hears_the_rest() {
    let mut bench = Bench::in_group();
    bench.command(GATE, Command::Deselect);
    bench.press(A);
    bench.speak(A, 0..40);
    bench.command(GATE, Command::Select(talkgroup(101, 1)));
    bench.speak(A, 40..45);
    assert_eq!(bench.heard(GATE), numbers(40..45));
    assert_eq!(bench.events(GATE).last(), Some(&Event::Talker { address: bench.address(A), display: true }));
}

#[test]
fn the_floor_is_freed_within_3_s_when_the_talker_vanishes() {
    let mut bench = Bench::in_group();
    bench.press(A);
    bench.stations[A].stalled = true;
    bench.advance(Duration::from_secs(2));
    assert!(bench.stations[B].events.contains(&Event::Voice(None)), "missing frames are stuffed");
    bench.press(B);
    assert!(bench.events(B).ends_with(&[Event::ReceiveEnded, Event::TransmitStarted]));
    bench.cut(B);
    assert_eq!(bench.events(C).last(), Some(&Event::ReceiveEnded));
}

#[test]
fn a_stuck_ptt_ends_at_t600_and_not_before() {
    let mut bench = Bench::in_group();
    bench.press(A);
    bench.forget();
    bench.advance(Duration::from_secs(59));
    assert_eq!(bench.events(A), []);
    bench.advance(Duration::from_secs(1));
    assert_eq!(bench.events(A), [Event::TransmitEnded(TransmitEnd::AntiGossip)]);
    assert_eq!(bench.events(B), [Event::ReceiveEnded]);
}

#[test]
fn a_press_that_crosses_the_end_of_the_activation_starts_another() {
    let mut bench = Bench::in_group();
    bench.press(A);
    bench.command(A, Command::Ptt(false));
    bench.advance(Duration::from_millis(2900));
    bench.stations[GATE].stalled = true;
    bench.press(GATE);
    bench.stations[GATE].stalled = false;
    bench.advance(Duration::from_millis(100));
    assert_eq!(bench.events(GATE).last(), Some(&Event::TransmitStarted));
}

#[test]
fn a_press_without_a_usable_group_is_refused() {
    let mut bench = Bench::new();
    bench.press(A);
    bench.command(A, Command::Select(talkgroup(102, 2)));
    bench.press(A);
    let outside = PttRefusal::Activation(Cause::CELL_OUTSIDE_COVERAGE);
    assert_eq!(bench.events(A), [Event::PttRefused(PttRefusal::NoCall), Event::PttRefused(outside)]);
}
