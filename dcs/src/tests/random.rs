use proptest::{prelude::*, test_runner::RngSeed};

use super::rig::*;
use crate::GateState;

fn disturb(rig: &mut Rig, (action, gate, flag): (u8, u16, bool)) {
    let (group, gate, number) = (100 + gate, GateId::new(gate).unwrap(), if flag { R7 } else { R8 });
    let call = rig.dcs.state().calls.first().map(|call| call.id);
    match (action, call) {
        (0, _) => drop(rig.want(ANN, group, flag)),
        (1, _) => drop(rig.dial()),
        (2, Some(call)) => drop(rig.dcs.answer(rig.now, call)),
        (3, Some(call)) => drop(rig.dcs.hang_up(rig.now, call)),
        (4, _) if flag => drop(rig.connect()),
        (4, _) => rig.disconnect(),
        (5, _) => drop(rig.say(incoming(gate, number))),
        (6, _) => drop(rig.say(offer(gate, number, 101))),
        (7 | 8, _) => drop(rig.say(connect(gate, number))),
        (9, _) => drop(rig.say(end(gate, flag.then_some(number), Cause::CallOver))),
        (10, _) => drop(rig.say(end(gate, None, if flag { Cause::GateBusy } else { Cause::BadParameter }))),
        (11, _) => drop(rig.say(reference(gate, number, ReferenceType::Current))),
        (12, _) => drop(rig.say(registration(gate, flag))),
        _ => drop(rig.advance(7)),
    }
    rig.sent();
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_disorder_strands_a_gate(steps in prop::collection::vec((0..14_u8, 1..=3_u16, any::<bool>()), 0..80)) {
        let mut rig = Rig::ready(3, 1);
        steps.into_iter().for_each(|step| disturb(&mut rig, step));
        rig.dcs.withdraw_all(rig.now);
        rig.sent();
        let mut requests = rig.connect();
        while let Some(Out::DefaultCallWithdrawal { gate, .. }) = requests.pop() {
            requests.extend(rig.say(end(gate, None, Cause::CallOver)));
        }
        prop_assert_eq!(rig.advance(300), []);
        prop_assert!(rig.network().gates.iter().all(|gate| gate.state == GateState::Free));
        prop_assert!(rig.routes.is_empty() && rig.dcs.state().calls.is_empty());
    }
}
