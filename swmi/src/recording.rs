//! One cell's downlink, as a receiver beside its base station would record it.

use std::time::{Duration, Instant};

use r6dc_air::{
    FRAME,
    bearer::{
        ChannelId, Downlink, Uplink,
        radio::{CONTROL_CHANNEL, CONTROL_SCRAMBLING},
    },
    frame::{Bits, Coder, Direction, Scrambling},
    link,
    terminal::CallRequest,
};
use r6dc_tetrapol::{Address, CallPriority, CellId};

use crate::{Action, Config, Simulator, network::TRAFFIC_SCRAMBLING};

/// Idle frames in which a decoder finds the frame boundary and the scrambling. A BCH follows them.
const LEAD_IN: usize = 64;

/// Runs the network under a virtual clock, and gives `sink` each slot's frames of the control channel and of one
/// traffic transmitter, in the cell with the most radios. That transmitter takes the next channel to open
/// whenever it is idle.
///
/// Beside the background traffic, one radio registers anew and another calls it.
pub fn record(config: &Config, length: Duration, mut sink: impl FnMut(Bits, Bits)) {
    let idle = |scrambling, count| {
        let scrambling = Scrambling::new(scrambling).unwrap_or(Scrambling::MIN);
        Coder::new(config.network.band, scrambling, Direction::Down).encode(&link::stuffing(count))
    };
    let frames = (length.as_millis() / FRAME.as_millis()) as usize;
    let mut now = Instant::now();
    let mut simulator = Simulator::new(now, config);
    let cell = busiest_cell(config, &simulator);
    let listening = cell.zip(simulator.open_line());
    let is_heard = listening
        .is_some_and(|(cell, line)| simulator.handle_uplink(now, line, Uplink::Listen(cell)).is_ok());
    let lead_in = if is_heard { LEAD_IN.min(frames) } else { frames };
    (0..lead_in)
        .for_each(|count| sink(idle(CONTROL_SCRAMBLING, count), idle(TRAFFIC_SCRAMBLING.down, count)));

    let radios: Vec<_> = simulator.radios().filter(|it| Some(it.cell) == cell).map(|it| it.address).collect();
    let (mut written, mut followed, mut open) = (lead_in, None, Vec::<ChannelId>::new());
    while written < frames {
        now += FRAME;
        simulator.handle_timeout(now);
        let Some((_, Downlink::Air(airwaves))) = simulator.poll_transmit() else { continue };
        if written == lead_in && !airwaves.slot.is_multiple_of(100) {
            continue;
        }
        let channels: Vec<_> = airwaves
            .carriers
            .iter()
            .map(|(channel, _)| *channel)
            .filter(|it| *it != CONTROL_CHANNEL)
            .collect();
        followed = followed
            .filter(|channel| channels.contains(channel))
            .or_else(|| channels.iter().copied().find(|channel| !open.contains(channel)));
        open = channels;
        sink(
            airwaves.on(CONTROL_CHANNEL).unwrap_or_else(|| idle(CONTROL_SCRAMBLING, written)),
            followed.and_then(|it| airwaves.on(it)).unwrap_or_else(|| idle(TRAFFIC_SCRAMBLING.down, written)),
        );
        if let Some((radio, action)) = cue(written - lead_in, &radios) {
            // The background traffic may have made the radio busy.
            _ = simulator.handle_action(now, radio, action);
        }
        written += 1;
    }
}

fn busiest_cell(config: &Config, simulator: &Simulator) -> Option<CellId> {
    let cells = config.network.cells.iter().filter(|cell| !cell.line).map(|cell| cell.id);
    cells.max_by_key(|cell| simulator.radios().filter(|radio| radio.cell == *cell).count())
}

fn cue(frame: usize, radios: &[Address]) -> Option<(Address, Action)> {
    let [.., caller, called] = *radios else { return None };
    Some(match frame {
        10 => (called, Action::Power(false)),
        50 => (called, Action::Power(true)),
        300 => (caller, Action::Call(CallRequest::new(vec![called], CallPriority::Routine))),
        500 => (caller, Action::HangUp),
        _ => return None,
    })
}
