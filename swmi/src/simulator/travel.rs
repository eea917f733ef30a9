//! Radios that move, and what they measure on the way.

use std::time::{Duration, Instant};

use r6dc_tetrapol::Address;

use super::Simulator;
use crate::{Destination, Place, RadioError};

pub(super) const MEASUREMENT_PERIOD: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy)]
pub(super) struct Journey {
    from: Place,
    to: Place,
    start: Instant,
    time: Duration,
}

impl Journey {
    fn place(&self, now: Instant) -> Place {
        match self.time.is_zero() {
            true => self.to,
            false => self
                .from
                .towards(self.to, now.saturating_duration_since(self.start).div_duration_f64(self.time)),
        }
    }
}

impl Simulator {
    /// A radio that has never moved stays with its cell, whatever happens to it.
    pub(super) fn set_out(
        &mut self,
        now: Instant,
        address: Address,
        to: Destination,
        time: Duration,
    ) -> Result<(), RadioError> {
        let radio = self.radios.get(&address).ok_or(RadioError::Unknown(address))?;
        let here = radio.place().ok_or(RadioError::OnLine)?;
        let to = match to {
            Destination::Place(place) => place,
            Destination::Cell(cell) => {
                self.sites.iter().find(|(id, ..)| *id == cell).ok_or(RadioError::UnknownCell(cell))?.1
            }
        };
        let from = self.journeys.get(&address).map_or(here, |journey| journey.place(now));
        self.journeys.insert(address, Journey { from, to, start: now, time });
        self.measure(now, address);
        Ok(())
    }

    pub(super) fn measure(&mut self, now: Instant, address: Address) {
        let Some(place) = self.journeys.get(&address).map(|journey| journey.place(now)) else { return };
        let levels: Vec<_> =
            self.sites.iter().map(|&(cell, site, range)| (cell, place.level(site, range))).collect();
        self.drive(now, address, |radio| radio.handle_place(now, place, &levels));
    }
}
