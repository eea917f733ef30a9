//! The octets of one message, read as each family.

use fastrand::Rng;
use r6dc_air::message::{EndToEnd, ShortMessage, Tsdu, VoiceControl};

macro_rules! round_trip {
    ($family:ty, $octets:expr) => {
        if let Ok(message) = <$family>::decode($octets) {
            serde_json::to_writer(std::io::sink(), &message.fields()).expect("the fields are JSON");
            assert_eq!(<$family>::decode(&message.encode()), Ok(message));
        }
    };
}

pub fn check(octets: &[u8]) {
    round_trip!(Tsdu, octets);
    round_trip!(VoiceControl, octets);
    round_trip!(EndToEnd, octets);
    if let Some(message) = ShortMessage::decode(octets) {
        assert_eq!(ShortMessage::decode(&message.encode()), Some(message));
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let controls = one_of_each(VoiceControl::name_of, |octets| VoiceControl::decode(octets).ok());
    let end_to_end = one_of_each(EndToEnd::name_of, |octets| EndToEnd::decode(octets).ok());
    let seeds = tsdus().into_iter().map(|it| it.encode());
    seeds
        .chain(controls.iter().map(VoiceControl::encode))
        .chain(end_to_end.iter().map(EndToEnd::encode))
        .collect()
}

pub fn tsdus() -> Vec<Tsdu> {
    one_of_each(Tsdu::name_of, |octets| Tsdu::decode(octets).ok())
}

/// Finds a message of each codop by trial. Small octets make counts, tags and addresses.
fn one_of_each<T>(name_of: fn(u8) -> Option<&'static str>, decode: fn(&[u8]) -> Option<T>) -> Vec<T> {
    let mut random = Rng::with_seed(1);
    let mut trial = |codop| {
        let fields = (0..random.usize(..48)).map(|_| if random.bool() { 0x11 } else { random.u8(..7) });
        decode(&std::iter::once(codop).chain(fields).collect::<Vec<_>>())
    };
    let codops = (0..=u8::MAX).filter(|&codop| name_of(codop).is_some());
    codops.filter_map(|codop| (0..5000).find_map(|_| trial(codop))).collect()
}
