//! Seeded runs of random requests, radio actions and faults. No gate may be stranded.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::script::*;

const GATES: [GateId; 5] = [G1, G2, TERMINAL, R1, R2];

fn pick<T: Copy, const N: usize>(rng: &mut Rng, items: [T; N]) -> T {
    items[rng.usize(..N)]
}

fn request(rng: &mut Rng, gate: GateId, reference: CallReference) -> Dcs {
    use CallType as Type;
    let (radio, priority) =
        (rng.usize(..4), pick(rng, [Routine, Routine, Flash, Broadcast, Crisis, Emergency]));
    let (to, number, cell) = (address(radio), pick(rng, [1, 2, 10, 20]), CELL);
    let all = [talkgroup(101), talkgroup(102), talkgroup(401), channel(number), GroupCall::Emergency(cell)];
    let calls = [pick(rng, all), pick(rng, all)];
    let (monitoring, flag) = (pick(rng, [None, Some(true), Some(false)]), rng.bool());
    match rng.u8(..36) {
        0 => Dcs::ConfigurationUpdateReq { trunk: trunk(rng.u16(2..=4)), gates: vec![gate] },
        1 => Dcs::AgReset { gate },
        2 => Dcs::Config {
            gate: Some(gate),
            trunk: None,
            monitoring,
            incoming_calls: Some(flag),
            incoming_sms: monitoring,
        },
        3 => Dcs::SetManualKey { gate, modifier: 1 },
        4 => Dcs::UseManualKey { gate, on: flag },
        5 => Dcs::ForwardReq { gate, host: flag.then_some(to) },
        6 => Dcs::SortedListInd {
            trunk: trunk(rng.u16(1..=4)),
            groups: GroupId::new(401).into_iter().filter(|_| flag).collect(),
        },
        7 | 8 => dial(gate, &[radio, (radio + 1) % 4][..rng.usize(1..=2)], priority),
        9 => Dcs::Tone { gate, reference, tone: Tone::Busy },
        10 | 11 => Dcs::CallAnswer { gate, reference },
        12 => Dcs::Withdrawal { gate, reference },
        13 => Dcs::RemoteCallClearing { gate, caller: to },
        14 => Dcs::RemotePttReq { gate, reference, target: to, seconds: 4 },
        15 => Dcs::Transfer { gate, reference, to, subaddress: None },
        16 => Dcs::Intrusion { gate, caller: to },
        17 => set_up(gate, number, priority, &[101, 102]),
        18 => Dcs::MochRelease { gate, channel: OpenChannelId::new(number).unwrap() },
        19 => enter(gate, pick(rng, [Type::OpenChannel, Type::Crisis, Type::Emergency]), &calls[..1]),
        20 => enter(gate, pick(rng, [Type::PriorityScan, Type::SequentialScan]), &calls),
        21 | 22 => enter(gate, Type::Talkgroup, &all[..1]),
        23 => Dcs::DefaultCallWithdrawal { gate, reference: flag.then_some(reference) },
        24 => Dcs::EmergencySetupAck {
            gate,
            address: to,
            cell,
            organisation: OrganisationId::MIN,
            accept: flag,
        },
        25 => Dcs::EchSetup { gate, cell },
        26 => Dcs::EchRelease { gate, cell },
        27 => Dcs::ModifyDefaultCall { gate, reference, calls: calls.to_vec() },
        28 => Dcs::ScanResume { gate, reference },
        29 => Dcs::FallbackMochEnter { gate },
        30 => status(gate, to),
        _ => Dcs::DefaultCallResp { gate, reference },
    }
}

fn radio_action(rng: &mut Rng) -> Command {
    let to = pick(rng, [CENTRE, TERMINAL_ADDRESS, address(OTHER)]);
    match rng.u8(..10) {
        0..=2 => Command::Call(CallRequest::new(vec![to], pick(rng, [Routine, Flash, Emergency]))),
        3 | 4 => Command::Answer,
        5 => Command::HangUp,
        6 => Command::Select(talkgroup(101)),
        7 => Command::Request(Request::Emergency),
        _ => Command::Ptt(rng.bool()),
    }
}

/// What a DCS would believe from the messages alone.
#[derive(Default)]
struct View {
    open: BTreeMap<GateId, CallReference>,
    connected: BTreeSet<GateId>,
    /// Without faults of 6.1.2 and 6.1.3 it misses no message, and each must fit.
    strict: bool,
}

impl View {
    fn follow(&mut self, bench: &mut Bench) {
        for message in bench.messages.drain(..) {
            let (Some(gate), Some(reference)) = (message.gate(), message.reference()) else { continue };
            let begins = matches!(
                message,
                Dac::CallReference { reference_type: ReferenceType::New, .. }
                    | Dac::IncomingSetup { .. }
                    | Dac::DefaultCallInd { .. }
            );
            let before = self.open.insert(gate, reference);
            // Figure 53: the fallback channel starts with its DAC_CONNECT.
            let begins = begins || (matches!(message, Dac::Connect { .. }) && before.is_none() && gate >= R1);
            assert!(!self.strict || before == (!begins).then_some(reference), "{message:?} after {before:?}");
            match message {
                Dac::Connect { .. } => {
                    assert!(self.connected.insert(gate) || !self.strict, "{message:?} twice")
                }
                Dac::End { .. } => {
                    self.open.remove(&gate);
                    self.connected.remove(&gate);
                }
                Dac::TalkingPartyId { .. } | Dac::TransmitInd { .. } | Dac::AgActivationInd { .. } => {
                    assert!(self.connected.contains(&gate) || !self.strict, "{message:?} too early");
                }
                _ => {}
            }
        }
    }
}

fn step(rng: &mut Rng, bench: &mut Bench, view: &View) {
    let gate = pick(rng, GATES);
    match rng.u8(..100) {
        0..55 => bench.send(request(rng, gate, view.open.get(&gate).copied().unwrap_or(CallReference::MIN))),
        // A radio may well refuse.
        55..75 => _ = bench.try_command(rng.usize(..4), radio_action(rng)),
        75..81 => bench.signal(
            gate,
            Signals::keyed(pick(rng, [PttType::Off, PttType::Normal]), PttId::new(rng.u8(1..4))),
        ),
        81..83 => bench.stalled = [gate].into(),
        83..86 => bench.stalled.clear(),
        86 => {
            let mode = SystemMode::ALL.get(rng.usize(..8)).copied().unwrap_or_default();
            bench.set_mode(mode, pick(rng, [None, Some(2)]));
        }
        87 => {
            let faults = [
                Fault::LineCut(Some(gate)),
                Fault::CircuitCut(Some(gate)),
                Fault::GateIsolated(Some(gate)),
                Fault::I3Down,
            ];
            bench.fault(faults[rng.usize(..if view.strict { 2 } else { 4 })], rng.u64(..3));
        }
        _ => {
            bench.run(rng.u64(..700));
            if bench.version.is_none() {
                _ = bench.connect(Version::LATEST);
            }
        }
    }
}

#[test]
fn c5_8_1_4_no_gate_is_stranded() {
    for seed in 0..40 {
        println!("seed {seed}");
        let (mut rng, mut bench) = (Rng::with_seed(seed), Bench::new());
        let mut view = View { strict: seed % 2 == 0, ..View::default() };
        for _ in 0..800 {
            step(&mut rng, &mut bench, &view);
            view.follow(&mut bench);
        }

        bench.stalled.clear();
        bench.set_mode(SystemMode::Normal, None);
        for radio in 0..4 {
            _ = bench.try_command(radio, Command::HangUp);
            bench.command(radio, Command::Ptt(false));
        }
        bench.run(12_000);
        if bench.version.is_none() {
            bench.connect(Version::LATEST).unwrap();
        }
        for gate in GATES {
            // A wrong reference brings the right one, so no reset is needed.
            bench.send(Dcs::Withdrawal { gate, reference: CallReference::MAX });
            view.follow(&mut bench);
            if let Some(&reference) = view.open.get(&gate) {
                bench.send(Dcs::Withdrawal { gate, reference });
            }
            bench.send(Dcs::DefaultCallWithdrawal { gate, reference: None });
            bench.signal(gate, Signals::default());
            let monitoring = Some(false);
            bench.send(Dcs::Config {
                gate: Some(gate),
                trunk: None,
                monitoring,
                incoming_calls: None,
                incoming_sms: None,
            });
            view.follow(&mut bench);
            assert!(!view.strict || !view.open.contains_key(&gate), "gate {gate} never ended");
            assert_eq!(bench.signals(gate), Signals::default());
            bench.join_talkgroup(gate);
            bench.send(Dcs::DefaultCallWithdrawal { gate, reference: None });
            bench.messages.clear();
        }
    }
}
