//! Where things are, and how strong a cell's signal is there. The model is our own.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A signal falls by this many dB for each tenfold distance.
const PATH_LOSS: f64 = 35.0;
/// In kilometres, either way from the origin.
const EXTENT: f64 = 10_000.0;

/// East and north of an origin of your choice, in kilometres.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "[f64; 2]")]
#[schema(value_type = Vec<f64>)]
pub struct Place([f64; 2]);

// It is never NaN.
impl Eq for Place {}

impl TryFrom<[f64; 2]> for Place {
    type Error = String;

    fn try_from(place: [f64; 2]) -> Result<Self, String> {
        match place.iter().all(|distance| distance.abs() <= EXTENT) {
            true => Ok(Self(place)),
            false => Err(format!("a position is [east, north] in kilometres, each at most {EXTENT} from 0")),
        }
    }
}

impl Place {
    pub(crate) fn east(kilometres: f64) -> Self {
        Self([kilometres, 0.0])
    }

    pub(crate) fn distance(self, other: Self) -> f64 {
        (self.0[0] - other.0[0]).hypot(self.0[1] - other.0[1])
    }

    /// `share` of the way to `other`.
    pub(crate) fn towards(self, other: Self, share: f64) -> Self {
        Self([0, 1].map(|axis| self.0[axis] + (other.0[axis] - self.0[axis]) * share.min(1.0)))
    }

    /// The signal of a base station at `site`, in dB above what it is at the edge of its `range`.
    pub(crate) fn level(self, site: Self, range: f64) -> i16 {
        (PATH_LOSS * (range / self.distance(site).max(0.1)).log10()).floor() as i16
    }

    /// Two signed numbers of metres.
    pub(crate) fn report(self) -> [u8; 8] {
        let [east, north] = self.0.map(|kilometres| ((kilometres * 1000.0).round() as i32).to_be_bytes());
        std::array::from_fn(|index| if index < 4 { east[index] } else { north[index - 4] })
    }

    pub(crate) fn from_report(report: [u8; 8]) -> Self {
        Self(
            [0, 4].map(|first| {
                f64::from(i32::from_be_bytes(std::array::from_fn(|n| report[first + n]))) / 1000.0
            }),
        )
    }
}
