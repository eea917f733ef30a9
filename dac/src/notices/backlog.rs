//! Indications that the DCS may not have had. R6 does not acknowledge them; keeping them is our own design.

use std::{collections::VecDeque, sync::Arc};

use r6dc_r6::i3::DacMessage;
use tracing::warn;

use crate::outbox::Outbox;

/// One more drops the oldest.
const MOST_KEPT: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Progress {
    Unsent,
    Sent,
    /// A DAC_INTERFACE_IND followed it. The DCS's next request shows that both arrived; the request that was
    /// being answered shows nothing, since it may have crossed the indication.
    Followed,
}

#[derive(Debug, Default)]
pub(super) struct Backlog(VecDeque<(Progress, Arc<DacMessage>)>);

fn send(out: &mut Outbox, message: &DacMessage) -> Progress {
    let is_message = matches!(message, DacMessage::StatusInd { .. });
    if out.version.is_none() || (is_message && !out.carries_messages()) {
        return Progress::Unsent;
    }
    out.send(message.clone());
    Progress::Sent
}

impl Backlog {
    pub fn post(&mut self, out: &mut Outbox, message: DacMessage) {
        if self.0.len() >= MOST_KEPT
            && let Some((Progress::Unsent, lost)) = self.0.pop_front()
        {
            warn!("{MOST_KEPT} indications wait for the DCS; dropped the oldest, a {}", lost.name());
        }
        self.0.push_back((send(out, &message), Arc::new(message)));
    }

    pub fn messages(&self) -> impl Iterator<Item = Arc<DacMessage>> {
        self.0.iter().map(|(_, message)| message.clone())
    }

    /// Says whether it has let any go.
    pub fn on_keep_alive(&mut self) -> bool {
        let before = self.0.len();
        self.0.retain(|(progress, _)| *progress != Progress::Followed);
        for (progress, _) in self.0.iter_mut().filter(|(progress, _)| *progress == Progress::Sent) {
            *progress = Progress::Followed;
        }
        self.0.len() < before
    }

    pub fn retain(&mut self, wanted: impl Fn(&DacMessage) -> bool) {
        self.0.retain(|(_, message)| wanted(message));
    }

    pub fn replay(&mut self, out: &mut Outbox) {
        for (progress, message) in &mut self.0 {
            *progress = send(out, message);
        }
    }
}
