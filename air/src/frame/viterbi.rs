//! A list Viterbi decoder for UHF that counts errors on the channel, not in the coded bits.
//!
//! The precoder ties 94 of the tail's bits in pairs. One channel error inverts both bits of a pair, or
//! its follower alone; the leader alone takes two errors. The bits of a pair lie too far apart for a
//! trellis, so the Viterbi pass charges each of them half an error, which never overestimates. A search
//! guided by those bounds then lists the paths at their true cost, and the CRC sifts them.
//! The design is ours.

use std::sync::LazyLock;

use super::content::{self, HEAD_STEPS, Kind, TAIL_STEPS};
use super::layout::Layout;
use super::reception::MARGIN;
use super::word::Word;
use super::{Band, Candidate, Reception};

/// Costs are in halves of a channel error.
const ERROR: u8 = 2;
const UNREACHABLE: u8 = 100;

/// The most branches that one frame may take. It bounds the time that noise can cost.
const BRANCH_BUDGET: u32 = 30_000;

/// The last two inputs, the later in bit 0.
type State = usize;

/// The next state, and the outputs of generators 7 and 5 in bits 0 and 1.
fn branch(state: State, input: usize) -> (State, usize) {
    let outer = input ^ (state >> 1);
    (((state << 1) | input) & 3, (outer ^ (state & 1)) | (outer << 1))
}

/// The price of errors at one step of the trellis.
#[derive(Clone, Copy)]
struct Step {
    /// A lower bound for each pattern of wrong outputs.
    bound: [u8; 4],
    /// For each output, the pair that it completes.
    pairs: [Pair; 2],
}

#[derive(Clone, Copy, Default)]
struct Pair {
    /// The earlier bit, as twice its step plus its output.
    partner: u8,
    /// What the bound left out, by whether this bit (1) and its partner (2) are wrong.
    surcharge: [u8; 4],
}

const PLAIN: Step =
    Step { bound: [0, ERROR, ERROR, 2 * ERROR], pairs: [Pair { partner: 0, surcharge: [0; 4] }; 2] };

static TAIL: LazyLock<[Step; TAIL_STEPS]> = LazyLock::new(|| {
    let mut steps = [PLAIN; TAIL_STEPS];
    let patterns = &Layout::of(Band::Uhf, Kind::Data).error_patterns;
    let place = |unit: Word| (0..2 * TAIL_STEPS).find(|j| unit.bit(64 + j % 2 * 64 + j / 2));
    for errors in patterns.windows(2).filter(|errors| errors[0].weight() == 2) {
        let (Some(leader), Some(follower)) = (place(errors[0] ^ errors[1]), place(errors[1])) else {
            continue;
        };
        for j in [leader, follower] {
            steps[j / 2].bound[1 + j % 2] -= 1;
            steps[j / 2].bound[3] -= 1;
        }
        let surcharge = if leader > follower { [0, 3, 1, 0] } else { [0, 1, 3, 0] };
        let later = leader.max(follower);
        steps[later / 2].pairs[later % 2] = Pair { partner: leader.min(follower) as u8, surcharge };
    }
    steps
});

/// One section of the code, for the paths that start and end in one state.
struct Trellis<'a> {
    steps: &'a [Step],
    received: [u64; 2],
    ends: State,
    /// The least cost from each step and state to the end.
    remaining: [[u8; 4]; TAIL_STEPS + 1],
}

/// The start of a path.
#[derive(Clone, Copy)]
struct Path {
    step: usize,
    state: State,
    cost: u8,
    inputs: u64,
    /// Two bits a step.
    wrong_outputs: u128,
}

impl<'a> Trellis<'a> {
    /// The Viterbi algorithm, run from the end.
    fn new(steps: &'a [Step], received: [u64; 2], ends: State) -> Self {
        let mut trellis = Self { steps, received, ends, remaining: [[UNREACHABLE; 4]; TAIL_STEPS + 1] };
        trellis.remaining[steps.len()][ends] = 0;
        for (index, step) in steps.iter().enumerate().rev() {
            let (heard, after) = (trellis.heard(index), trellis.remaining[index + 1]);
            let through = |(next, outputs): (State, usize)| step.bound[outputs ^ heard] + after[next];
            trellis.remaining[index] =
                std::array::from_fn(|state| through(branch(state, 0)).min(through(branch(state, 1))));
        }
        trellis
    }

    fn heard(&self, step: usize) -> usize {
        (((self.received[0] >> step) & 1) | (((self.received[1] >> step) & 1) << 1)) as usize
    }

    fn least_cost(&self) -> u8 {
        self.remaining[0][self.ends]
    }

    /// Gives the inputs and the cost of every path that costs at most `limit`, while `budget` lasts.
    fn list(&self, limit: u8, budget: &mut u32, found: &mut impl FnMut(u64, u8)) {
        let start = Path { step: 0, state: self.ends, cost: 0, inputs: 0, wrong_outputs: 0 };
        self.extend(start, limit, budget, found);
    }

    fn extend(&self, mut path: Path, limit: u8, budget: &mut u32, found: &mut impl FnMut(u64, u8)) {
        while path.step < self.steps.len() {
            let Some(left) = budget.checked_sub(1) else { return };
            *budget = left;
            path = match (self.advance(path, 0, limit), self.advance(path, 1, limit)) {
                (None, None) => return,
                (Some(only), None) | (None, Some(only)) => only,
                (Some(zero), Some(one)) => {
                    self.extend(zero, limit, budget, found);
                    one
                }
            };
        }
        found(path.inputs, path.cost);
    }

    #[inline(always)]
    fn advance(&self, path: Path, input: usize, limit: u8) -> Option<Path> {
        let step = &self.steps[path.step];
        let (state, outputs) = branch(path.state, input);
        let wrong = outputs ^ self.heard(path.step);
        let remaining = self.remaining[path.step + 1][state];
        let mut cost = path.cost + step.bound[wrong];
        if cost + remaining > limit {
            return None;
        }
        let wrong_outputs = path.wrong_outputs | ((wrong as u128) << (2 * path.step));
        for (output, pair) in step.pairs.iter().enumerate() {
            let partner_wrong = (wrong_outputs >> pair.partner) as usize & 1;
            cost += pair.surcharge[((wrong >> output) & 1) | (partner_wrong << 1)];
        }
        let inputs = path.inputs | ((input as u64) << path.step);
        (cost + remaining <= limit).then_some(Path {
            step: path.step + 1,
            state,
            cost,
            inputs,
            wrong_outputs,
        })
    }
}

/// The head bites its tail in any of the four states.
fn heads(coded: Word) -> [Trellis<'static>; 4] {
    std::array::from_fn(|ends| Trellis::new(&[PLAIN; HEAD_STEPS], content::head(coded), ends))
}

/// The voice frames within `most_errors` of a coded word, counting the head alone.
pub(super) fn voice(coded: Word, most_errors: u8) -> Reception {
    let tail = Kind::Voice.information(coded) >> HEAD_STEPS << HEAD_STEPS;
    let (mut reception, mut budget) = (Reception::lost(), BRANCH_BUDGET);
    for head in heads(coded) {
        head.list(most_errors * ERROR, &mut budget, &mut |inputs, cost| {
            offer(&mut reception, Kind::Voice, tail | u128::from(inputs), cost);
        });
    }
    reception
}

/// The nearest data frames, if one lies within `most_errors` of a coded word.
pub(super) fn data(coded: Word, most_errors: u8) -> Reception {
    let heads = heads(coded);
    let tail = Trellis::new(&*TAIL, content::tail(coded), 0);
    let least_head = heads.iter().map(Trellis::least_cost).min().unwrap_or(UNREACHABLE);
    let least = (least_head + tail.least_cost()).div_ceil(ERROR);
    let (mut reception, mut budget) = (Reception::lost(), BRANCH_BUDGET);
    if least > most_errors {
        return reception;
    }
    let mut head_paths = Vec::new();
    let mut errors = (least + MARGIN).min(most_errors);
    loop {
        let limit = errors * ERROR;
        head_paths.clear();
        for head in &heads {
            head.list(limit - tail.least_cost(), &mut budget, &mut |inputs, cost| {
                head_paths.push((inputs, cost))
            });
        }
        tail.list(limit - least_head, &mut budget, &mut |inputs, tail_cost| {
            for &(head, head_cost) in head_paths.iter().filter(|(_, cost)| cost + tail_cost <= limit) {
                let information = u128::from(head) | (u128::from(inputs) << HEAD_STEPS);
                offer(&mut reception, Kind::Data, information, head_cost + tail_cost);
            }
        });
        let wanted = reception.errors().map_or(most_errors.min(errors + 1), |best| best + MARGIN);
        if wanted <= errors || budget == 0 {
            return reception;
        }
        errors = wanted;
    }
}

fn offer(reception: &mut Reception, kind: Kind, information: u128, cost: u8) {
    if kind.failed_checks(information) == 0 {
        reception.offer(Candidate { frame: kind.frame(information), errors: cost / ERROR });
    }
}
