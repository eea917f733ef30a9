//! Steps on the voice circuits, and the indications that go with them (5.10).

use std::net::SocketAddr;

use r6dc_r6::{
    i1::FRAME_PERIOD,
    i3::{DacMessage, GateId, Reception},
};
use r6dc_tetrapol::{Address, GroupCall};
use tokio::time::{Instant, sleep};

use super::{
    bench::Bench,
    dps::Line,
    steps::{Call, awaited},
};
use crate::case::{Outcome, Stop};

/// Loud frames that count as speech, and not as a click.
const ENOUGH_FRAMES: usize = 3;

impl Bench {
    pub fn line<T>(&self, gate: GateId, work: impl FnOnce(&mut Line) -> T) -> Outcome<T> {
        let circuit = self.gate(gate)?.circuit;
        let ip = if circuit.ip().is_unspecified() { self.address.ip() } else { circuit.ip() };
        Ok(self.dps.line(SocketAddr::new(ip, circuit.port()), work))
    }

    /// Waits until the gate's circuit is as `what` says.
    pub async fn on_circuit(&self, gate: GateId, what: &str, holds: impl Fn(&Line) -> bool) -> Outcome {
        let deadline = Instant::now() + self.options.patience;
        while !self.line(gate, |line| holds(line))? {
            if Instant::now() >= deadline {
                let came = self.line(gate, |line| match line.circuit.is_alive() {
                    true => {
                        format!("{:?}, and {} loud frames", line.circuit.peer_signals(), line.loud_frames)
                    }
                    false => "no packets".to_owned(),
                })?;
                return Err(Stop::mismatch(format_args!("{what} on the circuit of gate {gate}"), came));
            }
            sleep(FRAME_PERIOD / 2).await;
        }
        Ok(())
    }

    pub fn ptt(&self, gate: GateId, on: bool) -> Outcome {
        self.line(gate, |line| line.set_ptt(on))
    }

    /// Presses PTT, and waits for the floor.
    pub async fn talk(&self, gate: GateId) -> Outcome {
        self.ptt(gate, true)?;
        self.on_circuit(gate, "TI", Line::transmits).await
    }

    pub async fn stop_talking(&self, gate: GateId) -> Outcome {
        self.ptt(gate, false)?;
        self.on_circuit(gate, "the end of TI", |line| !line.transmits()).await
    }

    /// Sound must reach the centre through this gate from now on.
    pub async fn hears(&self, gate: GateId) -> Outcome {
        self.line(gate, |line| line.loud_frames = 0)?;
        self.has_heard(gate).await
    }

    /// As [`Self::hears`], counting from the first use of the circuit in this case.
    pub async fn has_heard(&self, gate: GateId) -> Outcome {
        self.on_circuit(gate, "sound", |line| line.loud_frames >= ENOUGH_FRAMES).await
    }

    /// Speech must cross from one gate to the other.
    pub async fn speech_crosses(&self, from: GateId, to: GateId) -> Outcome {
        self.talk(from).await?;
        self.hears(to).await?;
        self.stop_talking(from).await?;
        self.on_circuit(to, "the end of RD", |line| !line.receives()).await
    }

    /// The gate must name `talker`. Gives whether the address may be shown.
    pub async fn talker(&self, call: Call, talker: Address) -> Outcome<bool> {
        let what = format!("DAC_TALKING_PARTY_ID with the address {talker} for {call:?}");
        Ok(
            awaited!(self, &what, DacMessage::TalkingPartyId { gate, reference, reception: Reception::Address, address, display }
            if Call { gate, reference } == call && address == Some(talker) => display),
        )
    }

    /// Waits for the hang time of what an earlier case said on `call`.
    pub async fn inactive(&self, call: GroupCall) -> Outcome {
        self.until(&format!("DAC_AH_ACTIVATION_IND with the end of {call}"), |site| {
            site.active.iter().any(|&(_, active)| active == call).then(|| "it stays active".into())
        })
        .await?;
        self.link()?.drain();
        Ok(())
    }
}
