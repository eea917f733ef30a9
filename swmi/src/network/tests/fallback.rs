use r6dc_air::{
    message::Cause,
    terminal::{CallRequest, Command, Event, Refusal},
};
use r6dc_tetrapol::{
    CallPriority::Routine,
    SystemMode::{self, *},
};

use super::bench::*;

fn isolate(bench: &mut Bench, mode: SystemMode, id: u16) {
    bench.network.set_isolations(bench.now, &[(mode, Some(cell(id)))]);
    bench.settle();
}

#[test]
fn fbm1_cuts_off_only_the_visitors_private_calls() {
    let mut bench = Bench::in_group();
    let visitor = bench.add("102510001", 1);
    bench.connect_call(visitor, GATE);
    bench.connect_call(A, OTHER_GATE);
    isolate(&mut bench, Fbm1, 1);
    assert!(bench.events(GATE).contains(&Event::Released { cause: Cause::NETWORK_EVENT }));
    assert_eq!((bench.audience(A), bench.audience(B)), (vec![OTHER_GATE], vec![C, GATE]));
}

#[test]
fn fbm2_leaves_each_switch_to_itself_without_cutting_the_talker() {
    let mut bench = Bench::in_group();
    bench.press(B);
    bench.speak(B, 0..2);
    isolate(&mut bench, Fbm2, 1);
    bench.speak(B, 2..4);
    assert_eq!((bench.heard(GATE), bench.heard(A)), (vec![0, 1, 2, 3], vec![0, 1]));
    bench.call(A, bench.address(GATE), Routine);
    assert_eq!(bench.events(A).pop(), Some(Event::Released { cause: Cause::REMOTE_UNREACHABLE }));
    bench.press(A);
    bench.command(A, Command::Ptt(false));
    isolate(&mut bench, Normal, 1);
    bench.speak(B, 4..6);
    assert!(bench.heard(A).ends_with(&[4, 5]), "the two activations became one");
    assert!(!bench.events(A).contains(&Event::Unregistered));
}

#[test]
fn fbm31_keeps_groups_within_the_cell_and_its_end_makes_only_gates_register_anew() {
    let mut bench = Bench::in_group();
    bench.connect_call(B, C);
    isolate(&mut bench, Fbm31, 2);
    assert!(
        bench
            .events(B)
            .ends_with(&[Event::Released { cause: Cause::NETWORK_EVENT }, Event::ModeChanged(Fbm31)])
    );
    assert_eq!((bench.audience(B), bench.audience(A)), (vec![C], vec![GATE, OTHER_GATE]));
    isolate(&mut bench, Normal, 2);
    let changes = |bench: &mut Bench, terminal| {
        let mut events = bench.events(terminal);
        events.retain(|event| !matches!(event, Event::Activated { .. } | Event::Deactivated { .. }));
        events
    };
    assert_eq!(changes(&mut bench, B), [Event::ModeChanged(Normal)]);
    assert_eq!(bench.audience(B), [A, C, GATE, OTHER_GATE]);

    isolate(&mut bench, Fbm31, 16);
    bench.forget();
    isolate(&mut bench, Normal, 16);
    assert_eq!(
        changes(&mut bench, GATE),
        [Event::Reselecting(Normal), Event::Unregistered, Event::Registered, Event::ModeChanged(Normal)]
    );
}

#[test]
fn fbm32_leaves_one_channel_that_radios_enter_by_themselves() {
    let mut bench = Bench::in_group();
    bench.cut(OTHER_GATE);
    let gate = bench.add("101900002", 2);
    let ask = |bench: &mut Bench, command| bench.stations[gate].terminal.handle_command(bench.now, command);
    assert_eq!(ask(&mut bench, Command::EnterFallback), Err(Refusal::WrongMode));
    bench.forget();
    isolate(&mut bench, Fbm32, 2);
    assert_eq!(
        bench.events(gate),
        [Event::Reselecting(Fbm32), Event::Unregistered, Event::Registered, Event::ModeChanged(Fbm32)]
    );
    assert_eq!(bench.stations[gate].terminal.directory().talkgroups().count(), 0);
    let call = Command::Call(CallRequest::new(vec![bench.address(B)], Routine));
    assert_eq!(ask(&mut bench, call), Err(Refusal::WrongMode));
    assert_eq!(bench.audience(B), [C]);
    bench.command(gate, Command::EnterFallback);
    assert_eq!((bench.audience(gate), bench.audience(A)), (vec![B, C], vec![GATE]));
    bench.command(gate, Command::Deselect);
    assert_eq!(bench.audience(B), [C]);
    isolate(&mut bench, Fbm32, 16);
    assert_eq!(bench.network.mode(cell(16)), Normal, "a line cell has no such mode");
    assert_eq!(bench.audience(B), [A, C, GATE]);
}
