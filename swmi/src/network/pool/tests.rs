use r6dc_tetrapol::CallPriority::{Emergency, Flash, Routine, Urgent};
use serde_json::{Value, json};

use super::*;

fn pool(mut cell: Value) -> Pool {
    cell["id"] = 1.into();
    Pool::new(&serde_json::from_value(cell).unwrap())
}

fn holder(number: u16) -> Holder {
    Holder::Call(CallId(number))
}

fn claim(number: u16, priorities: Priorities) -> Claim {
    Claim { holder: holder(number), organisation: None, priorities, share: None, may_wait: true }
}

fn private(priority: CallPriority, user: u8) -> Priorities {
    Priorities::of_private_call(priority, UserPriority::new(user).unwrap())
}

fn activation(trunking: u8, user: u8, is_recent: bool) -> Priorities {
    let (trunking, user) = (TrunkingPriority::new(trunking).unwrap(), UserPriority::new(user).unwrap());
    Priorities::of_activation(Routine, trunking, user, is_recent)
}

fn preempts(newcomer: Priorities, holding: Priorities) -> bool {
    let mut pool = pool(json!({"channels": 1}));
    pool.request(claim(0, holding));
    pool.request(claim(1, newcomer)) == Verdict::Preempted(holder(0))
}

/// Whether the later of two waiting requests is served first.
fn overtakes(later: Priorities, earlier: Priorities) -> bool {
    let mut pool = pool(json!({"channels": 1}));
    pool.request(claim(0, activation(0, 0, false)));
    assert_eq!([pool.request(claim(1, earlier)), pool.request(claim(2, later))], [Verdict::Queued; 2]);
    pool.release(holder(0)) == [holder(2)]
}

#[test]
fn table_9_a_users_priority_orders_the_queue_and_protects_but_never_preempts() {
    assert!(overtakes(private(Routine, 2), private(Routine, 1)));
    assert!(!overtakes(private(Routine, 1), private(Routine, 1)));
    assert!(overtakes(private(Flash, 0), private(Routine, 2)));
    assert!(preempts(private(Flash, 0), private(Routine, 2)));
    assert!(!preempts(private(Routine, 2), private(Routine, 0)));

    let mut pool = pool(json!({"channels": 2}));
    pool.request(claim(0, private(Routine, 1)));
    pool.request(claim(1, private(Routine, 0)));
    assert_eq!(pool.request(claim(2, private(Emergency, 0))), Verdict::Preempted(holder(1)));
}

#[test]
fn table_8_of_two_equal_channels_the_later_support_goes_first() {
    let mut pool = pool(json!({"channels": 3}));
    for (number, support) in [(0, 0), (1, 2), (2, 1)] {
        pool.request(claim(number, Priorities::of_set_up(Routine, Retention::Normal).of_support(support)));
    }
    assert_eq!(pool.request(claim(3, private(Routine, 0))), Verdict::Queued);
    let verdicts = [4, 5, 6].map(|number| pool.request(claim(number, private(Flash, 0))));
    assert_eq!(verdicts, [1, 2, 0].map(|number| Verdict::Preempted(holder(number))));
}

#[test]
fn table_10_the_retention_priority_of_a_set_up_only_protects() {
    let set_up = Priorities::of_set_up;
    assert!(!overtakes(set_up(Routine, Retention::Essential), set_up(Routine, Retention::Normal)));
    assert!(!preempts(set_up(Routine, Retention::Essential), set_up(Routine, Retention::Normal)));
    assert!(preempts(set_up(Flash, Retention::Normal), set_up(Routine, Retention::Essential)));
    assert!(preempts(activation(1, 0, false), set_up(Routine, Retention::Normal)));
    assert!(!preempts(activation(1, 0, false), set_up(Routine, Retention::Important)));
}

#[test]
fn table_10_an_activation_queues_by_trunking_user_and_recent_use_and_is_never_preempted() {
    assert!(overtakes(activation(1, 0, false), activation(0, 2, true)));
    assert!(overtakes(activation(0, 1, false), activation(0, 0, true)));
    assert!(overtakes(activation(0, 0, true), activation(0, 0, false)));
    assert!(preempts(activation(1, 0, false), private(Routine, 0)));
    assert!(!preempts(activation(0, 2, true), private(Routine, 0)));
    assert!(!preempts(private(Emergency, 2), activation(0, 0, false)));
}

#[test]
fn table_10_data_only_queues_and_shares_a_channel_by_sixteenths() {
    let data = |number, priority, share| Claim {
        share: Some(share),
        ..claim(number, Priorities::of_data(priority))
    };
    let mut pool = pool(json!({"channels": 1}));
    pool.request(claim(0, private(Routine, 0)));
    for waiting in [data(1, Routine, 16), data(2, Flash, 8), data(3, Urgent, 8)] {
        assert_eq!(pool.request(waiting), Verdict::Queued);
    }
    assert_eq!(pool.release(holder(0)), [holder(2), holder(3)]);
    assert_eq!(pool.request(Claim { may_wait: false, ..data(4, Flash, 1) }), Verdict::Refused);
    assert_eq!([pool.release(holder(2)), pool.release(holder(3))], [vec![], vec![holder(1)]]);
}

#[test]
fn c7_2_4_3_an_organisation_under_its_quota_goes_first_and_data_keeps_its_minimum() {
    let quotas = json!([{"organisation": 1, "channels": 1}, {"organisation": 2, "channels": 1}]);
    let mut pool = pool(json!({"channels": 3, "quota": quotas, "data_channels": {"min": 1, "max": 1}}));
    let of = |number, organisation, user| Claim {
        organisation: OrganisationId::new(organisation),
        ..claim(number, activation(0, user, false))
    };
    let verdicts = [of(0, 1, 0), of(1, 1, 0), of(2, 1, 2), of(3, 2, 0)].map(|claim| pool.request(claim));
    assert_eq!(verdicts, [Verdict::Granted, Verdict::Granted, Verdict::Queued, Verdict::Queued]);
    assert_eq!([pool.release(holder(0)), pool.release(holder(3))], [[holder(3)], [holder(2)]]);
}

#[test]
fn no_run_of_requests_overfills_a_cell_or_leaves_a_request_waiting_beside_room() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pool = pool(json!({"channels": 3, "data_channels": {"min": seed % 2, "max": 2}}));
        for _ in 0..200 {
            let (number, priority) = (random.u16(..12), CallPriority::ALL[random.usize(..6)]);
            match random.u8(..5) {
                0 => _ = pool.request(claim(number, private(priority, random.u8(..3)))),
                1 => _ = pool.request(claim(number, activation(random.u8(..5), 0, false))),
                2 => {
                    _ = pool.request(Claim {
                        share: Some(1 << random.u8(..5)),
                        ..claim(number, Priorities::of_data(priority))
                    })
                }
                _ => _ = pool.release(holder(number)),
            }
            assert!(pool.voice.len() + pool.data.len() <= 3 && pool.data.len() <= 2, "seed {seed}");
            assert!(!pool.waiting.iter().any(|claim| pool.fits(claim)), "seed {seed}");
        }
    }
}
