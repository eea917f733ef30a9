use super::*;

fn minutes(seed: u64, minutes: u64) -> Simulation {
    Simulation::new(seed, Duration::from_secs(60 * minutes))
}

#[test]
fn a_seed_decides_the_whole_run() {
    let [first, again, other] = [1, 1, 2].map(|seed| minutes(seed, 10).run());
    assert_eq!(first, again);
    assert_ne!(first.digest, other.digest);
}
