//! Joins the fleet to a running DCS: its events go in, and those about the fleet come out.

use std::{sync::Arc, time::Duration};

use r6dc_dcs::{DcsHandle, NumberedEvent, Subscription};
use r6dc_tetrapol::{OrganisationId, Scope};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;

use crate::{
    Fleet, FleetEvent, Roster,
    event::{self, Scoped},
    storage,
};

/// How often units are stored, and the database is asked for another process's changes.
const PERIOD: Duration = Duration::from_millis(500);

impl Fleet {
    /// Call it before the DCS runs, so that no event is missed. The future runs until `stop`.
    pub fn follow(&self, dcs: DcsHandle, stop: CancellationToken) -> impl Future<Output = ()> + use<> {
        let (fleet, events, rosters) = (self.clone(), dcs.subscribe(None), self.0.roster.subscribe());
        let told = self.roster();
        self.0.dcs.get_or_init(|| dcs.clone());
        async move {
            let work = async { tokio::join!(fleet.announce(&dcs, events, rosters, told), fleet.keep()) };
            stop.run_until_cancelled(work).await;
        }
    }

    /// Every fleet event leaves from here, so that none overtakes another.
    async fn announce(
        &self,
        dcs: &DcsHandle,
        mut events: Subscription,
        mut rosters: watch::Receiver<Arc<Roster>>,
        mut told: Arc<Roster>,
    ) {
        loop {
            let news = tokio::select! {
                biased;
                Ok(()) = rosters.changed() => {
                    let before = std::mem::replace(&mut told, rosters.borrow_and_update().clone());
                    event::of_roster(&before, &told, &self.lock_units())
                }
                next = events.next() => match next {
                    Some(numbered) => self.observe(&told, &numbered),
                    None => return,
                },
            };
            for (event, scope) in news {
                let mut body = serde_json::to_value(&event).expect("an event holds only plain data");
                body.as_object_mut().map(|fields| fields.remove("type"));
                dcs.publish(event.kind(), Some(scope), body).await;
            }
        }
    }

    fn observe(&self, roster: &Roster, numbered: &NumberedEvent) -> Vec<Scoped> {
        let mut units = self.lock_units();
        let Some((before, after)) = units.handle_event(roster, numbered.time, &numbered.event) else {
            return Vec::new();
        };
        let mut news: Vec<_> = event::of_unit(before.as_ref(), Some(&after)).collect();
        if before.is_none() && units.forget_surplus(roster) {
            let everyone: Scope = (0..=u8::MAX).filter_map(OrganisationId::new).collect();
            news.push((FleetEvent::UnitsReplaced, everyone));
        }
        news
    }

    async fn keep(&self) {
        loop {
            tokio::time::sleep(PERIOD).await;
            // The store raises the alarm for a database that is down.
            if let Err(error) = self.save_units().await.and(self.refresh().await) {
                tracing::debug!("fleet data waits for the database: {error}");
            }
        }
    }

    /// Call it before the database closes, for the changes of the last moment.
    pub async fn save_units(&self) -> r6dc_store::Result<()> {
        let unsaved = self.lock_units().unsaved();
        if !unsaved.is_empty() {
            storage::save_units(&self.0.database, &unsaved).await?;
            self.lock_units().mark_saved(&unsaved);
        }
        Ok(())
    }
}
