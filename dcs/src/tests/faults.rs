//! Any mix of the faults of clause 6, with emergencies and texts raised in the middle of them.

use std::{collections::BTreeSet, time::Duration};

use proptest::{prelude::*, test_runner::RngSeed};
use r6dc_dac::{Fault as GateFault, GateId};
use r6dc_r6::i3::StatusContent;
use r6dc_swmi::{Action, Fault};
use r6dc_tetrapol::{CallPriority, SystemMode};
use serde_json::json;

use super::region::*;
use crate::*;

#[derive(Debug, Clone, Copy)]
enum Step {
    Fallback(SystemMode, Option<u16>),
    Gate(GateFault),
    Reset(GateId),
    LoseLink,
    Reconnect,
    Emergency(&'static str),
    Call,
    Text,
}

fn step() -> impl Strategy<Value = Step> {
    use SystemMode::*;
    use prop::sample::select;
    let gate = || select(&[1, 2, 17, 21, 22][..]).prop_map(|id| GateId::new(id).unwrap());
    prop_oneof![
        2 => (select(&[Fbm1, Fbm2, Fbm31, Fbm32][..]), prop::option::of(1..=2_u16))
            .prop_map(|(mode, cell)| Step::Fallback(mode, cell)),
        1 => prop::option::of(gate()).prop_map(|gate| Step::Gate(GateFault::GateIsolated(gate))),
        1 => prop::option::of(gate()).prop_map(|gate| Step::Gate(GateFault::LineCut(gate))),
        1 => gate().prop_map(Step::Reset),
        1 => Just(Step::LoseLink),
        1 => Just(Step::Reconnect),
        2 => select(&[FIRE, AMBULANCE, "101730003"][..]).prop_map(Step::Emergency),
        1 => Just(Step::Call),
        1 => Just(Step::Text),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8, rng_seed: RngSeed::Fixed(6), failure_persistence: None, max_shrink_iters: 60,
        ..Default::default()
    })]

    #[test]
    fn all_that_was_wanted_returns_and_no_emergency_or_text_is_lost(
        steps in prop::collection::vec((step(), 1..12_u64, 0..4_u64), 1..10),
    ) {
        let mut region = Region::new(json!({}));
        region.want("n-tg-101");
        let (mut victims, mut texts, mut linked) = (BTreeSet::new(), 0, true);
        for (step, seconds, pause) in steps {
            let (now, time) = (region.now, Duration::from_secs(seconds));
            match step {
                Step::Fallback(mode, cell) => {
                    let fault = Fault::Fallback { mode, cell: from(json!(cell)) };
                    region.simulator.start_fault(now, fault, time).unwrap();
                }
                Step::Gate(fault) => region.dac.cause_fault(now, fault, time).unwrap(),
                Step::Reset(gate) => drop(region.dcs.submit(now, Command::ResetGate("n".into(), gate))),
                Step::LoseLink => {
                    region.disconnect();
                    linked = false;
                }
                Step::Reconnect => {
                    region.connect();
                    linked = true;
                }
                Step::Emergency(radio) => {
                    region.simulator.handle_action(now, address(radio), Action::Emergency).unwrap();
                    victims.insert(radio);
                }
                Step::Call => drop(region.dcs.submit(now, Command::Dial(from(json!({"to": [POLICE]}))))),
                Step::Text => {
                    let (content, priority) = (StatusContent::Text(texts.to_string()), CallPriority::Routine);
                    let text = Action::Message { to: None, content, priority };
                    texts += usize::from(region.simulator.handle_action(now, address("101730002"), text).is_ok());
                }
            }
            region.run(pause);
        }
        region.run(12);
        if !linked {
            region.connect();
        }
        for call in region.dcs.state().calls {
            region.dcs.hang_up(region.now, call.id).unwrap();
        }
        region.until("everything to return", |region| {
            region.is_settled()
                && region.is_joined("n-tg-101")
                && victims.iter().all(|radio| region.hears_emergency_of(radio))
                && region.texts(MessageState::Received).len() == texts
        });
    }
}
