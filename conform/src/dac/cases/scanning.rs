//! Scanning (5.8.7). Two further gates stand for the talkers, so that each case decides who talks when.

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.7.2" a_priority_scan_takes_no_talkgroup,
    "5.8.7.2" a_scan_takes_no_broadcast,
    "5.8.7.3" a_scan_hears_each_of_its_talkgroups,
    "5.8.7.4" a_press_goes_to_the_priority_channel,
    "5.8.7.4" a_press_answers_what_is_being_heard,
    "5.8.7.5" the_priority_channel_interrupts_another,
    "5.8.7.5" sequential_listening_is_not_interrupted,
    "5.8.7.6" an_update_changes_the_priority_communication,
    "5.8.7.7" a_resumed_scan_goes_to_the_other_talkgroup,
    "5.8.7.8" a_withdrawal_ends_the_scan,
];

/// A scan of two communications, with a gate in each.
struct Scan {
    call: Call,
    calls: [GroupCall; 2],
    first: GateId,
    second: GateId,
}

impl Scan {
    async fn install(b: &Bench, mode: CallType, each: CallType, calls: [GroupCall; 2]) -> Outcome<Self> {
        let [gate, first, second] = b.gates()?;
        for (gate, call) in [first, second].into_iter().zip(calls) {
            b.inactive(call).await?;
            b.enter(gate, each, &[call]).await?;
        }
        Ok(Self { call: b.enter(gate, mode, &calls).await?, calls, first, second })
    }

    async fn sequential(b: &Bench) -> Outcome<Self> {
        Self::install(b, CallType::SequentialScan, CallType::Talkgroup, b.group_calls()?).await
    }

    async fn priority(b: &mut Bench) -> Outcome<Self> {
        let first = b.open_ordinary_channel().await?;
        let second = b.open_channel(b.options.channels.second, Routine, &[]).await?;
        Self::install(b, CallType::PriorityScan, CallType::OpenChannel, [first, second]).await
    }

    async fn hears(&self, b: &Bench, talker: GateId) -> Outcome {
        b.talker(self.call, b.gate(talker)?.address).await?;
        b.hears(self.call.gate).await
    }
}

async fn a_priority_scan_takes_no_talkgroup(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    b.refused(entry(gate, CallType::PriorityScan, &b.group_calls::<2>()?), &[]).await
}

async fn a_scan_takes_no_broadcast(b: &mut Bench) -> Outcome {
    let ([gate], ordinary) = (b.gates()?, b.open_ordinary_channel().await?);
    let broadcast = b.open_channel(b.options.channels.second, CallPriority::Broadcast, &[]).await?;
    b.refused(entry(gate, CallType::PriorityScan, &[ordinary, broadcast]), &[]).await
}

async fn a_scan_hears_each_of_its_talkgroups(b: &mut Bench) -> Outcome {
    let scan = Scan::sequential(b).await?;
    for talker in [scan.second, scan.first] {
        b.talk(talker).await?;
        scan.hears(b, talker).await?;
        b.stop_talking(talker).await?;
    }
    Ok(())
}

async fn a_press_goes_to_the_priority_channel(b: &mut Bench) -> Outcome {
    let scan = Scan::priority(b).await?;
    b.talk(scan.second).await?;
    scan.hears(b, scan.second).await?;
    b.speech_crosses(scan.call.gate, scan.first).await
}

async fn a_press_answers_what_is_being_heard(b: &mut Bench) -> Outcome {
    let scan = Scan::sequential(b).await?;
    b.speech_crosses(scan.second, scan.call.gate).await?;
    b.speech_crosses(scan.call.gate, scan.second).await
}

async fn the_priority_channel_interrupts_another(b: &mut Bench) -> Outcome {
    let scan = Scan::priority(b).await?;
    for talker in [scan.second, scan.first] {
        b.talk(talker).await?;
        scan.hears(b, talker).await?;
    }
    Ok(())
}

/// Both talk, and the scan must stay with the second, which began.
async fn both_talk(b: &Bench) -> Outcome<Scan> {
    let scan = Scan::sequential(b).await?;
    b.talk(scan.second).await?;
    scan.hears(b, scan.second).await?;
    b.talk(scan.first).await?;
    let later = Some(b.gate(scan.first)?.address);
    expect_none!(b, "the scan to stay with the first talker", DacMessage::TalkingPartyId { gate, address, .. }
        if gate == scan.call.gate && address == later)?;
    Ok(scan)
}

async fn sequential_listening_is_not_interrupted(b: &mut Bench) -> Outcome {
    b.hears(both_talk(b).await?.call.gate).await
}

async fn an_update_changes_the_priority_communication(b: &mut Bench) -> Outcome {
    let Scan { call: Call { gate, reference }, calls: [first, second], second: listener, .. } =
        Scan::sequential(b).await?;
    b.tell(DcsMessage::ModifyDefaultCall { gate, reference, calls: vec![second, first] }).await?;
    b.speech_crosses(gate, listener).await
}

async fn a_resumed_scan_goes_to_the_other_talkgroup(b: &mut Bench) -> Outcome {
    let scan = both_talk(b).await?;
    b.tell(DcsMessage::ScanResume { gate: scan.call.gate, reference: scan.call.reference }).await?;
    scan.hears(b, scan.first).await
}

async fn a_withdrawal_ends_the_scan(b: &mut Bench) -> Outcome {
    b.leave(Scan::sequential(b).await?.call).await
}
