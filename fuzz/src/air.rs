//! The air interface. The first octet of the input chooses the layer that reads the rest.

mod frames;
mod line;
mod messages;
mod transport;

struct Layer {
    check: fn(&[u8]),
    seeds: fn() -> Vec<Vec<u8>>,
}

const LAYERS: [Layer; 6] = [
    Layer { check: messages::check, seeds: messages::seeds },
    Layer { check: line::check, seeds: line::seeds },
    Layer { check: transport::check, seeds: transport::seeds },
    Layer { check: frames::check_link, seeds: frames::link_seeds },
    Layer { check: frames::check_monitored_link, seeds: frames::link_seeds },
    Layer { check: frames::check_monitored_bits, seeds: frames::bit_seeds },
];

pub fn check(input: &[u8]) {
    if let Some((&layer, rest)) = input.split_first()
        && let Some(layer) = LAYERS.get(usize::from(layer))
    {
        (layer.check)(rest);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let marked = |(layer, number): (&Layer, u8)| {
        (layer.seeds)().into_iter().map(move |seed| [vec![number], seed].concat())
    };
    LAYERS.iter().zip(0..).flat_map(marked).collect()
}
