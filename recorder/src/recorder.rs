//! Starts the writer's thread and runs the archivist.

use std::{
    io,
    path::PathBuf,
    sync::{Arc, mpsc::RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use jiff::Timestamp;
use r6dc_dps_media::{TapReceiver, TapSender, tap_queue};
use r6dc_store::Database;
use tokio::sync::{mpsc, oneshot};
use tokio_util::sync::CancellationToken;

use crate::{
    Library, Names, Report, Settings, Trouble,
    archivist::Archivist,
    folder::Folder,
    index::Index,
    ledger::Ledger,
    report::Reporter,
    writer::{Now, Writer},
};

/// The disk may stall for 2.6 s with 250 transmissions, or a minute with ten, and nothing is lost.
const TAP_FRAMES: usize = 32_768;
/// The thread polls, so that the media thread never pays for waking it.
const POLL: Duration = Duration::from_millis(20);
/// With [`POLL`], the most that the death of the process can lose.
const FLUSH_PERIOD: Duration = Duration::from_millis(400);
/// How long a stalled disk may hold up the shutdown.
const GRACE: Duration = Duration::from_secs(2);

/// What [`Recorder::start`] gives.
pub struct Parts {
    pub recorder: Recorder,
    /// For the switch.
    pub tap: TapSender,
    pub library: Library,
    pub reports: mpsc::UnboundedReceiver<Report>,
}

pub struct Recorder {
    archivist: Archivist,
    reporter: Reporter,
    /// Closes when the thread ends. Absent if recording is disabled.
    writing: Option<oneshot::Receiver<()>>,
}

impl Recorder {
    /// Writes into `folder` until the tap is dropped. Ids are numbered from above `first_number`, which must be
    /// above those of earlier runs. A bad disk is no error here: it raises an alarm, and the centre goes on.
    pub fn start(
        settings: Settings,
        folder: PathBuf,
        database: Database,
        first_number: i64,
        names: impl Names + 'static,
    ) -> io::Result<Parts> {
        let (folder, ledger) = (Folder::new(folder), Arc::<Ledger>::default());
        match folder.list_pending() {
            Ok(left_over) => left_over.into_iter().for_each(|id| ledger.close(id)),
            Err(error) => tracing::error!("cannot look for unfinished recordings: {error}"),
        }
        let (sender, reports) = mpsc::unbounded_channel();
        let reporter = || Reporter::new(sender.clone());
        let library =
            Library { own: None, folder: folder.clone(), index: Index(database), ledger: ledger.clone() };
        let archivist = Archivist::new(library.clone(), settings, reporter());
        let (mut tap, mut writing) = (TapSender::default(), None);
        if settings.enabled {
            let writer =
                Writer::new(settings, folder.clone(), ledger, reporter(), Box::new(names), first_number);
            let ((sender, receiver), (alive, ended)) = (tap_queue(TAP_FRAMES), oneshot::channel());
            thread::Builder::new().name("recorder".into()).spawn(move || {
                write(writer, &receiver, &folder);
                drop(alive);
            })?;
            (tap, writing) = (sender, Some(ended));
        }
        Ok(Parts { recorder: Self { archivist, reporter: reporter(), writing }, tap, library, reports })
    }

    /// Indexes and expires until `stop`, then waits for the last speech to be written.
    pub async fn run(mut self, stop: CancellationToken) {
        let watch_thread = async {
            let Some(mut ended) = self.writing else { return };
            if stop.run_until_cancelled(&mut ended).await.is_none() {
                let _ = tokio::time::timeout(GRACE, ended).await;
            } else if !stop.is_cancelled() {
                self.reporter
                    .raise(Trouble::Stopped, "The recorder has failed: restart the centre".to_owned());
            }
        };
        tokio::join!(watch_thread, stop.run_until_cancelled(self.archivist.run()));
    }
}

fn write(mut writer: Writer, tap: &TapReceiver, folder: &Folder) {
    let mut next_flush = Instant::now();
    writer.review_space(folder.free_bytes());
    loop {
        let now = Now { steady: Instant::now(), wall: Timestamp::now() };
        let mut is_drained = false;
        for _ in 0..TAP_FRAMES {
            match tap.recv_timeout(Duration::ZERO) {
                Ok(step) => writer.handle(now, step),
                Err(RecvTimeoutError::Disconnected) => return writer.interrupt_all(),
                Err(RecvTimeoutError::Timeout) => {
                    is_drained = true;
                    break;
                }
            }
        }
        if now.steady >= next_flush {
            next_flush = now.steady + FLUSH_PERIOD;
            writer.flush(now.steady);
            writer.review_space(folder.free_bytes());
            writer.review_losses(now.steady, tap.dropped());
        }
        if is_drained {
            thread::sleep(POLL);
        }
    }
}
