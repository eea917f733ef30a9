use r6dc_swmi::network::Tally;

use super::*;

const BATCHES: usize = 20;
const CALLS_IN_A_BATCH: u64 = 300;
/// Student's t for 99% and 19 degrees of freedom.
const T: f64 = 2.861;

fn erlang_b(erlangs: f64, channels: u32) -> f64 {
    (1..=channels).fold(1.0, |fewer, count| erlangs * fewer / (f64::from(count) + erlangs * fewer))
}

/// The share of calls refused, and half the width of its confidence interval by batch means.
fn blocking(erlangs: f64, channels: u32) -> (f64, f64) {
    const HOLDING_SECONDS: f64 = 0.25;
    let network = format!(
        r#"token = "0123456789abcdef"
        centre = "101510001"
        answer.after = 0.001
        radio = [{{ address = "101510001", count = 60, cell = 1, service = "fire", bearer = "line" }}]
        network.base_network = 101
        network.cell = [{{ id = 1, channels = {channels}, queuing = false }}]
        network.subscriber = [{{ address = "101510001", count = 60 }}]"#
    );
    let config: Config = r6dc_service::config::parse(network.as_bytes()).unwrap();
    let call_seconds = HOLDING_SECONDS.try_into().unwrap();
    let load = Load { radio_calls: 3600.0 * erlangs / HOLDING_SECONDS, call_seconds, ..Load::default() };
    let now = Instant::now();
    let (mut simulator, mut generator) = (Simulator::new(now, &config), Generator::new(now, &load, &config));
    let tally = |simulator: &Simulator| simulator.network().cell_statuses().next().unwrap().tally;
    let mut batch = || {
        let (before, last): (Tally, _) = (tally(&simulator), generator.actions + CALLS_IN_A_BATCH);
        while generator.actions < last {
            generator.handle_timeout(generator.poll_timeout().unwrap(), &mut simulator);
        }
        let after = tally(&simulator);
        (after.refused - before.refused) as f64 / (after.requested - before.requested) as f64
    };
    // The first batch starts from an empty cell.
    let shares: Vec<_> = (0..=BATCHES).map(|_| batch()).collect::<Vec<_>>().split_off(1);
    let mean = shares.iter().sum::<f64>() / BATCHES as f64;
    let variance = shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / (BATCHES - 1) as f64;
    (mean, T * (variance / BATCHES as f64).sqrt())
}

#[test]
fn blocking_without_a_queue_agrees_with_erlang_b() {
    for (erlangs, channels) in [(2.0, 2), (4.0, 6)] {
        let (measured, margin) = blocking(erlangs, channels);
        let is_covered = |channels| (measured - erlang_b(erlangs, channels)).abs() <= margin;
        println!(
            "{erlangs} E on {channels}: {measured:.4} ± {margin:.4}, formula {:.4}",
            erlang_b(erlangs, channels)
        );
        assert!(is_covered(channels), "{measured} ± {margin} for {erlangs} E on {channels} channels");
        assert!(!is_covered(channels - 1) && !is_covered(channels + 1), "the interval is too wide to tell");
    }
}
