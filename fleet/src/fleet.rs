//! The one owner of fleet data. Reads come from memory, so they go on while the database is down.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use r6dc_dcs::{DcsHandle, NetworkConfig};
use r6dc_store::Database;
use r6dc_tetrapol::Address;
use tokio::sync::{Semaphore, watch};

use crate::{
    BadFile, Error, ImportOptions, ImportReport, Roster, Unit, Within, import,
    owners::Owners,
    storage::{self, Revision},
    units::Units,
};

/// The directory, the status tables and the units. Clones share them.
#[derive(Debug, Clone)]
pub struct Fleet(pub(crate) Arc<Shared>);

#[derive(Debug)]
pub(crate) struct Shared {
    pub database: Database,
    pub roster: watch::Sender<Arc<Roster>>,
    pub dcs: OnceLock<DcsHandle>,
    /// That of `roster`. It is locked throughout a change.
    revision: tokio::sync::Mutex<Revision>,
    units: Mutex<Units>,
    /// Files are read one at a time, which bounds their memory and leaves a core for voice.
    reader: Arc<Semaphore>,
}

impl Fleet {
    /// A database that has never held a roster needs the `seed`. `networks` tell who owns each radio and channel.
    pub async fn open(
        database: Database,
        networks: &[NetworkConfig],
        seed: Option<&Roster>,
    ) -> Result<Self, Error> {
        if Revision::read(&database).await? == Revision::UNSEEDED {
            let advice =
                "this database has no directory yet; start the centre once, or name its configuration";
            let seed = seed.ok_or_else(|| Error::Invalid(advice.into()))?;
            storage::save(&database, Revision::UNSEEDED, &Roster::default(), seed).await?;
        }
        let (revision, roster) = storage::load(&database).await?;
        let units = Units::new(storage::load_units(&database).await?);
        Ok(Self(Arc::new(Shared {
            database,
            roster: watch::Sender::new(Arc::new(roster.owned_by(Owners(networks.into())))),
            dcs: OnceLock::new(),
            revision: revision.into(),
            units: units.into(),
            reader: Arc::new(Semaphore::new(1)),
        })))
    }

    pub fn roster(&self) -> Arc<Roster> {
        self.0.roster.borrow().clone()
    }

    pub fn unit(&self, address: Address) -> Option<Unit> {
        self.lock_units().unit(&self.roster(), address)
    }

    /// The first `most` units that are `wanted`, in the order of their addresses.
    pub fn units(&self, after: Option<Address>, most: usize, wanted: impl Fn(&Unit) -> bool) -> Vec<Unit> {
        self.lock_units().all(&self.roster(), after).filter(wanted).take(most).collect()
    }

    /// Makes a change, wholly or not at all. On return it is stored, and the DCS has it.
    ///
    /// `change` runs again if another process has changed the roster meanwhile.
    pub async fn edit<T: Send + 'static>(
        &self,
        change: impl Fn(&mut Roster) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let fleet = self.clone();
        // A caller that gives up must not leave the database ahead of the DCS.
        let task = tokio::spawn(async move {
            let mut revision = fleet.0.revision.lock().await;
            loop {
                fleet.catch_up(&mut revision).await?;
                let before = fleet.roster();
                let mut after = Roster::clone(&before);
                let outcome = change(&mut after)?;
                if after.entries == before.entries && after.tables == before.tables {
                    return Ok(outcome);
                }
                if let Some(next) = storage::save(&fleet.0.database, *revision, &before, &after).await? {
                    *revision = next;
                    fleet.adopt(after).await;
                    return Ok(outcome);
                }
            }
        });
        task.await.map_err(|error| r6dc_store::Error::Unexpected(error.to_string()))?
    }

    /// Reads a CSV or xlsx file into the directory, wholly or not at all.
    pub async fn import(
        &self,
        file: Vec<u8>,
        options: ImportOptions,
        within: Within,
    ) -> Result<ImportReport, Error> {
        let turn = self.0.reader.clone().acquire_owned().await;
        let (known, asked) = (self.roster(), options.clone());
        let reading = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            import::read(&file, &asked, &known)
        });
        let reading = reading.await.map_err(|_| BadFile::because("the file is damaged"))??;
        if options.preview {
            return Roster::clone(&self.roster()).import(&reading, &options, &within);
        }
        self.edit(move |roster| roster.import(&reading, &options, &within)).await
    }

    /// Takes up what another process, such as the command line, has stored.
    pub(crate) async fn refresh(&self) -> r6dc_store::Result<()> {
        self.catch_up(&mut *self.0.revision.lock().await).await
    }

    pub(crate) fn lock_units(&self) -> MutexGuard<'_, Units> {
        self.0.units.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn catch_up(&self, revision: &mut Revision) -> r6dc_store::Result<()> {
        if Revision::read(&self.0.database).await? != *revision {
            let (stored, roster) = storage::load(&self.0.database).await?;
            *revision = stored;
            self.adopt(roster.owned_by(self.roster().owners.clone())).await;
        }
        Ok(())
    }

    async fn adopt(&self, roster: Roster) {
        if let Some(dcs) = self.0.dcs.get() {
            dcs.set_directory(roster.directory()).await;
        }
        self.0.roster.send_replace(Arc::new(roster));
    }
}
