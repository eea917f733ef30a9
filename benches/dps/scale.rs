//! A large centre on one core, with recording on.

use std::{fs, io, path::Path, time::Instant};

use anyhow::Result;

use crate::{
    Effort,
    centre::Centre,
    listeners::{Heard, Listener, Socket, listen},
    process::free_udp_port,
    region::VoicelessDac,
    report::Report,
    talkers::Talkers,
    tones::VOICES,
};

const CIRCUITS: usize = 1000;
const POSITIONS: usize = 500;
const CHANNELS_EACH: usize = 32;
const SELECTED: usize = 4;
const ONE_ACTIVE_IN: usize = 4;
/// Gives each position eight active channels, with different voices, and no two positions the same mix.
const STRIDE: usize = 33;
const ALAW_BYTES_A_SECOND: f64 = 8000.0;

fn voice(channel: usize) -> Option<usize> {
    channel.is_multiple_of(ONE_ACTIVE_IN).then_some(channel / ONE_ACTIVE_IN % VOICES)
}

fn bytes_in(path: &Path) -> io::Result<u64> {
    if path.is_dir() {
        fs::read_dir(path)?.map(|entry| bytes_in(&entry?.path())).sum()
    } else {
        Ok(path.metadata()?.len())
    }
}

pub async fn measure(effort: Effort, report: &mut Report) -> Result<()> {
    let rtp = free_udp_port()?;
    let talkers = Talkers::start(CIRCUITS, Some(rtp))?;
    let dac = VoicelessDac::start(&talkers.addresses).await?;
    let mut centre = Centre::start(dac.address, rtp, CIRCUITS, true).await?;
    let mut listeners = Vec::new();
    for position in 0..POSITIONS {
        let channels: Vec<_> = (0..CHANNELS_EACH).map(|n| (2 * position + STRIDE * n) % CIRCUITS).collect();
        let socket = Socket::position(centre.position(&channels[..SELECTED], &channels[SELECTED..])?)?;
        listeners.push(Listener::new(socket, channels.into_iter().filter_map(voice).collect(), false));
    }
    for (channel, gate) in centre.gates(CIRCUITS).await?.into_iter().enumerate() {
        if let Some(voice) = voice(channel) {
            talkers.talk(gate, voice, rtp);
        }
    }

    let (start, stored) = (Instant::now(), bytes_in(centre.process.folder())?);
    let Heard { frames, intact, late, missing, cpu, window, own_stall, .. } =
        listen(&mut listeners, &talkers, &centre.process, effort.window * effort.rounds as u32)?;
    // The last second may still be on its way to the disk.
    let spoken =
        (start.elapsed().as_secs_f64() - 1.0) * ALAW_BYTES_A_SECOND * (CIRCUITS / ONE_ACTIVE_IN) as f64;
    let recorded = bytes_in(centre.process.folder())? - stored;
    eprintln!(
        "scale: {intact} of {frames} intact, {late} late, {missing} missing; own stall {own_stall:.0?}"
    );
    let all_recorded = recorded as f64 >= spoken;
    let recording = if all_recorded { "recorded" } else { "recording incomplete" };

    let share = |count: usize| 100.0 * count as f64 / (frames + missing) as f64;
    let (load, megabytes) = (100.0 * cpu.div_duration_f64(window), centre.process.megabytes()?);
    let (late, damaged) = (share(late + missing), share(frames - intact));
    report.target(
        "1,000 circuits, 250 active, 500 positions of 32 channels, recording",
        "one core, 200 MB, under 0.1% late",
        &format!(
            "{load:.0}% of a core, {megabytes:.0} MB, {late:.3}% late, {damaged:.3}% damaged, {recording}"
        ),
        Some(load < 100.0 && megabytes <= 200.0 && late + damaged < 0.1 && all_recorded),
    );
    Ok(())
}
