//! The buffer behind a played network, under a virtual clock.

use std::f64::consts::TAU;

use r6dc_r6::i1::{SILENCE, Signals};

use super::*;

const MS: Duration = Duration::from_millis(1);
const SECOND: usize = 50;
/// In samples: 151 Hz, which does not divide a frame.
const PITCH: f64 = 53.0;

/// A vowel without a pause, at the loudness that `level` gives for each frame.
fn vowel(frames: usize, level: impl Fn(usize) -> f64) -> Vec<AlawFrame> {
    let wave = |n: usize| {
        let phase = TAU * n as f64 / PITCH;
        (0.7 * phase.sin() + 0.3 * (3.0 * phase).sin()) * level(n / FRAME_SAMPLES)
    };
    (0..frames)
        .map(|frame| i1::encode(&std::array::from_fn(|n| wave(frame * FRAME_SAMPLES + n) as i16)))
        .collect()
}

fn steady(frames: usize) -> Vec<AlawFrame> {
    vowel(PITCH as usize, |_| 8000.0).into_iter().cycle().take(frames).collect()
}

fn decoded(voice: &[AlawFrame]) -> Vec<Frame> {
    voice.iter().map(i1::decode).collect()
}

/// Both counters wrap within the first second.
fn packet(n: usize, voice: Option<&AlawFrame>) -> Packet<'_> {
    Packet {
        ssrc: 1,
        sequence: (u16::MAX - 20).wrapping_add(n as u16),
        call: None,
        timestamp: (u32::MAX - 5000).wrapping_add((n * FRAME_SAMPLES) as u32),
        marker: n == 0,
        signals: Signals::default().with_squelch(voice.is_some()),
        voice,
    }
}

fn on_time(n: usize) -> Duration {
    FRAME_PERIOD * n as u32 + 7 * MS
}

#[derive(Default)]
struct Heard {
    frames: Vec<Frame>,
    /// For each tick that put frames on the tape: the last of them, and the time at which it starts to sound.
    turns: Vec<(usize, Duration)>,
    discarded: usize,
    invented: usize,
}

impl Heard {
    fn delays(&self, sent: impl Fn(usize) -> Duration) -> Vec<Duration> {
        self.turns.iter().map(|&(n, turn)| turn.saturating_sub(sent(n))).collect()
    }
}

/// Sends one spurt and the keep-alive that ends it. `arrival` gives the time of each packet, or loses it.
fn carry(voice: &[AlawFrame], mut arrival: impl FnMut(usize) -> Option<Duration>) -> Heard {
    let mut arrivals: Vec<_> = (0..voice.len()).filter_map(|n| Some((arrival(n)?, n))).collect();
    arrivals.sort();
    arrivals.push((arrivals[arrivals.len() - 1].0, voice.len()));
    let mut arrivals = VecDeque::from(arrivals);
    let (start, mut buffer, mut heard) = (Instant::now(), JitterBuffer::default(), Heard::default());
    let (mut time, mut newest) = (Duration::ZERO, 0);
    while !arrivals.is_empty() || !buffer.is_empty() {
        time += FRAME_PERIOD;
        while let Some((at, n)) = arrivals.pop_front_if(|(at, _)| *at <= time) {
            newest = newest.max(n);
            heard.discarded += usize::from(!buffer.insert(start + at, &packet(n, voice.get(n)), n == newest));
        }
        let waiting = buffer.queue.len();
        let Some(frame) = buffer.play(start + time) else { continue };
        heard.frames.push(frame);
        heard.invented += usize::from(buffer.missed > 0 && !arrivals.is_empty());
        if let Some(played) = buffer.played.filter(|_| buffer.queue.len() < waiting) {
            let n = played.timestamp.wrapping_sub(packet(0, None).timestamp) as usize / FRAME_SAMPLES;
            heard.turns.push((n, time + FRAME_PERIOD * buffer.tape.ready() as u32 / FRAME_SAMPLES as u32));
        }
    }
    heard
}

fn energy(samples: impl Iterator<Item = i32>) -> f64 {
    samples.map(|sample| f64::from(sample).powi(2)).sum()
}

/// How far the sound is from repeating at the vowel's pitch, as a share of its energy.
fn roughness(frames: &[Frame]) -> f64 {
    let samples = frames.as_flattened();
    let change = samples.iter().zip(&samples[PITCH as usize..]).map(|(&a, &b)| i32::from(a) - i32::from(b));
    energy(change) / energy(samples.iter().map(|&sample| sample.into()))
}

#[test]
fn a_clean_circuit_is_untouched_and_delayed_by_10_to_30_ms_at_any_phase() {
    let voice = steady(3 * SECOND);
    for phase in 0..20 {
        let sent = |n| on_time(n) + phase * MS;
        let heard = carry(&voice, |n| Some(sent(n)));
        assert_eq!(heard.frames, decoded(&voice));
        assert!(heard.delays(sent).iter().all(|delay| (10 * MS..30 * MS).contains(delay)), "{phase}");
    }
}

#[test]
fn a_lost_frame_is_replaced_at_the_voices_pitch_and_adds_no_delay() {
    let voice = steady(SECOND);
    for phase in [0, 10] {
        let heard = carry(&voice, |n| (n != 20).then(|| on_time(n) + phase * MS));
        let sent = decoded(&voice);
        assert_eq!((&heard.frames[..20], &heard.frames[22..]), (&sent[..20], &sent[22..]));
        let error = heard.frames[20].iter().zip(sent[20]).map(|(&a, b)| i32::from(a) - i32::from(b));
        assert!(energy(error) < energy(sent[20].into_iter().map(i32::from)) / 50.0);
    }
}

#[test]
fn a_long_loss_fades_to_silence() {
    let voice = steady(2 * SECOND);
    let heard = carry(&voice, |n| (!(20..50).contains(&n)).then(|| on_time(n)));
    let [first, second, third] = [20, 21, 22].map(|n| energy(heard.frames[n].into_iter().map(i32::from)));
    assert!(first > second && second > third && third < first / 10.0);
    assert_eq!(heard.frames[24..], decoded(&voice)[51..]);
    assert!(heard.delays(on_time).iter().all(|&delay| delay < 30 * MS));
}

#[test]
fn an_overtaken_frame_is_played_in_its_place() {
    let voice = vowel(SECOND / 2, |frame| 300.0 * (frame + 1) as f64);
    let heard = carry(&voice, |n| Some(on_time(n) + if n == 10 { 25 * MS } else { Duration::ZERO }));
    let ends = |frames: &[Frame]| frames.iter().map(|frame| frame[80..].to_vec()).collect::<Vec<_>>();
    let mut played = ends(&heard.frames);
    played.remove(10);
    assert_eq!((played, heard.discarded), (ends(&decoded(&voice)), 0));
}

#[test]
fn the_delay_grows_with_jitter_and_shrinks_after_it() {
    let (voice, mut random) = (steady(90 * SECOND), fastrand::Rng::with_seed(5));
    let jitter = |n| if n < 60 * SECOND { random.u32(0..80) * MS } else { Duration::ZERO };
    let jitters: Vec<_> = (0..voice.len()).map(jitter).collect();
    let heard = carry(&voice, |n| Some(on_time(n) + jitters[n]));
    assert!(heard.discarded + heard.invented < 60 * SECOND / 100, "{} {}", heard.discarded, heard.invented);
    let delays = heard.delays(on_time);
    assert!(delays.iter().all(|&delay| delay < 180 * MS));
    assert!(delays[delays.len() - 1] < 42 * MS);
}

/// 1% for 432 s slips as far as 100 ppm for twelve hours.
#[test]
fn the_delay_holds_against_a_fast_and_a_slow_clock() {
    let voice = steady(432 * SECOND);
    for rate in [0.99, 1.01] {
        let sent = |n| on_time(n).mul_f64(rate);
        let heard = carry(&voice, |n| Some(sent(n)));
        let delays = heard.delays(sent);
        assert!(delays.iter().all(|delay| delay.abs_diff(delays[0]) < 50 * MS), "{rate}");
        assert_eq!(heard.discarded, 0);
        let roughness = roughness(&heard.frames[..10 * SECOND]);
        assert!(roughness < 0.005, "{rate}: {roughness}");
    }
}

#[test]
fn after_a_stall_every_word_is_heard_and_the_delay_is_normal_within_5_s() {
    // Words of 200 ms, loud and soft in turn, with no pause to drop.
    let voice = vowel(10 * SECOND, |frame| if frame / 10 % 2 == 0 { 12_000.0 } else { 3000.0 });
    for stall in [100 * MS, 500 * MS, 1900 * MS] {
        let (from, until) = (on_time(55), on_time(55) + stall);
        let heard =
            carry(&voice, |n| Some(if on_time(n) < from { on_time(n) } else { on_time(n).max(until) }));
        assert_eq!(heard.discarded, 0);
        for (&(_, turn), delay) in heard.turns.iter().zip(heard.delays(on_time)) {
            assert!(turn < until + 5000 * MS || delay < 42 * MS, "{stall:?}: {delay:?} at {turn:?}");
        }
        let loud: Vec<_> =
            heard.frames.iter().map(|frame| frame.iter().any(|&sample| sample > 6000)).collect();
        let words: Vec<_> = loud.chunk_by(|a, b| a == b).map(<[bool]>::len).collect();
        assert!(words.len() == 50 && words.iter().all(|&frames| frames >= 4), "{stall:?}: {words:?}");
        // The steps in loudness are rough themselves, and the same ones now fall in less time.
        let steps = roughness(&decoded(&voice)) * voice.len() as f64
            / (voice.len() - stall.div_duration_f64(FRAME_PERIOD) as usize) as f64;
        assert!(roughness(&heard.frames) < steps + 0.005, "{stall:?}: {}", roughness(&heard.frames));
    }
}

#[test]
fn pauses_are_shortened_before_words() {
    let voice = [vec![i1::encode(&SILENCE); SECOND], steady(SECOND)].concat();
    let heard = carry(&voice, |n| Some(on_time(n).max(on_time(10))));
    assert!(heard.frames.len() <= voice.len() - 9);
    let word = decoded(&voice[SECOND..]);
    let word = word.as_flattened();
    assert!(heard.frames.as_flattened().windows(word.len()).any(|samples| samples == word));
}

#[test]
fn a_restarted_peer_is_played_after_what_is_queued_whatever_its_numbers() {
    let voice = vowel(6, |frame| 1000.0 * (frame + 1) as f64);
    for first in [0, 3, 7, 40_000, 65_000] {
        let (now, mut buffer) = (Instant::now(), JitterBuffer::default());
        (0..3).for_each(|n| assert!(buffer.insert(now, &packet(n, Some(&voice[n])), true)));
        buffer.restart();
        for (n, newest) in [(1, true), (0, false), (2, true)] {
            assert!(buffer.insert(now, &packet(first + n, Some(&voice[3 + n])), newest));
        }
        assert!(!buffer.insert(now, &packet(first + 1, Some(&voice[4])), false), "a repeat");
        buffer.insert(now, &packet(first + 3, None), true);
        assert_eq!(std::iter::from_fn(|| buffer.play(now)).collect::<Vec<_>>(), decoded(&voice));
    }
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config::with_cases(16))]
    #[test]
    fn any_packets_leave_it_bounded_and_it_empties(
        steps in proptest::collection::vec((0..300usize, 0..3usize, proptest::bool::weighted(0.9)), 0..300),
    ) {
        let (mut now, mut buffer, voice) = (Instant::now(), JitterBuffer::default(), steady(1));
        for (n, ticks, voiced) in steps {
            buffer.insert(now, &packet(n, voice.first().filter(|_| voiced)), n % 3 > 0);
            proptest::prop_assert!(buffer.queue.len() <= CAPACITY);
            for _ in 0..ticks / 2 {
                now += FRAME_PERIOD;
                buffer.play(now);
            }
        }
        for _ in 0..CAPACITY * (LONGEST_GAP + 1) {
            now += FRAME_PERIOD;
            buffer.play(now);
        }
        proptest::prop_assert!(buffer.is_empty() && buffer.play(now).is_none());
    }
}
