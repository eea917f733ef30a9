//! The voice recorder: every transmission as a file, with an entry in the centre's database.
//!
//! A thread writes what the switch taps, and needs no database. A task then seals each file, indexes it, and
//! applies the retention. [`Recorder`] starts both, and [`Library`] reads what they keep.

mod archivist;
mod audio;
mod file;
mod folder;
mod index;
mod ledger;
mod library;
mod recorder;
mod recording;
mod report;
mod settings;
#[cfg(test)]
mod tests;
mod writer;

pub use audio::{Audio, Gaps};
pub use index::{Cursor, Filter};
pub use library::{Library, LibraryError};
pub use recorder::{Parts, Recorder};
pub use recording::{Names, Recording, RecordingId, TalkerKind};
pub use report::{Report, Trouble};
pub use settings::Settings;
