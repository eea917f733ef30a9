//! Changes to a roster, kept to the organisations of whoever makes them.

use std::collections::BTreeSet;

use r6dc_tetrapol::OrganisationId;
use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    BadFile, Details, Entry, Error, ImportOptions, Key, NewStatusTable, Remark, Roster, StatusTable, Within,
    import::{self, Reading},
    roster::differences,
};

const MOST_ENTRIES: usize = 200_000;
const MOST_CHANGES_SHOWN: usize = 1000;

/// What an import did, or would do.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[non_exhaustive]
pub struct ImportReport {
    /// Nothing was changed.
    pub preview: bool,
    /// `xlsx`, or the encoding of a text file.
    pub format: String,
    pub added: usize,
    pub changed: usize,
    pub unchanged: usize,
    pub removed: usize,
    /// The first thousand.
    pub changes: Vec<EntryChange>,
    /// What was assumed or left out. The first hundred.
    pub warnings: Vec<Remark>,
}

/// An entry that is added, changed or removed.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct EntryChange {
    pub before: Option<Entry>,
    pub after: Option<Entry>,
}

impl Roster {
    pub fn put(&mut self, key: &Key, mut details: Details, within: &Within) -> Result<Entry, Error> {
        if !within.sees(&self.scope(key)) {
            return Err(Error::Forbidden(format!("{key} is outside your organisations")));
        }
        let (before, owners) = (self.entries.get(key), self.owners.of(key));
        details.organisation = details.organisation.or(owners.only());
        let is_kept = before.is_some_and(|before| before.organisation == details.organisation);
        let is_shared = details.organisation.is_none() && !owners.is_empty();
        if !(is_kept || is_shared || within.includes(details.organisation)) {
            return Err(Error::Forbidden(format!("{key} must have one of your own organisations")));
        }
        if before.is_none() && self.entries.len() >= MOST_ENTRIES {
            return Err(Error::Invalid(format!("the directory is full, at {MOST_ENTRIES} entries")));
        }
        let entry = Entry::new(key, &details);
        self.entries.insert(key.clone(), details);
        Ok(entry)
    }

    pub fn remove(&mut self, key: &Key, within: &Within) -> Result<(), Error> {
        self.entry(key, within)?;
        self.entries.remove(key);
        Ok(())
    }

    pub fn put_status_table(
        &mut self,
        organisation: OrganisationId,
        new: NewStatusTable,
        within: &Within,
    ) -> Result<StatusTable, Error> {
        if !within.includes(Some(organisation)) {
            return Err(Error::Forbidden(format!("organisation {organisation} is not one of yours")));
        }
        let table = StatusTable::new(organisation, new)?;
        self.tables.insert(organisation, table.clone());
        Ok(table)
    }

    pub fn remove_status_table(
        &mut self,
        organisation: OrganisationId,
        within: &Within,
    ) -> Result<(), Error> {
        self.status_table(organisation, within)?;
        self.tables.remove(&organisation);
        Ok(())
    }

    /// This roster as it would be after the import of a CSV or xlsx file.
    pub fn with_import(
        &self,
        file: &[u8],
        options: &ImportOptions,
        within: &Within,
    ) -> Result<(Self, ImportReport), Error> {
        let mut roster = self.clone();
        let report = roster.import(&import::read(file, options, self)?, options, within)?;
        Ok((roster, report))
    }

    /// After an error the roster is half changed, and must be dropped.
    pub(crate) fn import(
        &mut self,
        reading: &Reading,
        options: &ImportOptions,
        within: &Within,
    ) -> Result<ImportReport, Error> {
        let before = self.clone();
        if options.replace {
            if reading.records.is_empty() {
                return Err(
                    BadFile::because("the file lists nothing, so it would empty the directory").into()
                );
            }
            let listed: BTreeSet<_> = reading.records.iter().map(|record| &record.key).collect();
            self.entries.retain(|key, _| listed.contains(key) || !within.sees(&before.scope(key)));
        }
        let mut faults = Vec::new();
        for record in &reading.records {
            let organisation = match record.organisation {
                Some(written) => written.or(options.organisation),
                None => options.organisation.or(before.organisation(&record.key)),
            };
            let details = Details { alias: record.alias.clone(), organisation };
            faults
                .extend(self.put(&record.key, details, within).err().map(|cause| record.place.remark(cause)));
        }
        BadFile::unless_empty(faults)?;
        let changes: Vec<_> = differences(&before.entries, &self.entries).collect();
        let added = changes.iter().filter(|(_, old, _)| old.is_none()).count();
        let removed = changes.iter().filter(|(_, _, new)| new.is_none()).count();
        let changed = changes.len() - added - removed;
        let shown = changes.into_iter().take(MOST_CHANGES_SHOWN).map(|(key, old, new)| EntryChange {
            before: old.map(|it| Entry::new(key, it)),
            after: new.map(|it| Entry::new(key, it)),
        });
        Ok(ImportReport {
            preview: options.preview,
            format: reading.format.clone(),
            added,
            changed,
            unchanged: reading.records.len() - added - changed,
            removed,
            changes: shown.collect(),
            warnings: reading.warnings.clone(),
        })
    }
}
