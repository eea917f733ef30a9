//! Call control for one caller: their rights, their organisations and their audit entries.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use r6dc_accounts::AuditWriter;
use r6dc_dcs::{ChannelId, DcsHandle, Event, Refusal, Subscription, UserId};
use r6dc_dps_media::{FloorState, Position, Request};
use r6dc_service::http::Problem;
use serde_json::json;

use super::{CallControl, wire::ServerText};
use crate::auth::{Caller, Right};

/// When a position has used this many channels, those that have ended are forgotten.
const MOST_REMEMBERED: usize = 2048;

#[derive(Clone)]
pub(crate) struct Desk {
    dcs: DcsHandle,
    audit: AuditWriter,
    caller: Caller,
    /// Every channel that the position may still be in.
    entered: Arc<Mutex<BTreeSet<ChannelId>>>,
    /// From before the first channel was entered.
    events: Subscription,
}

impl Desk {
    pub fn of(
        request: &axum::extract::Request,
        dcs: &DcsHandle,
        audit: &AuditWriter,
    ) -> Result<Self, Problem> {
        let caller = Caller::of(request.extensions())?;
        let (dcs, events) = (dcs.confined_to(caller.organisations().cloned()), dcs.subscribe(None));
        Ok(Self { dcs, audit: audit.clone(), caller, entered: Arc::default(), events })
    }

    fn entered(&self) -> MutexGuard<'_, BTreeSet<ChannelId>> {
        self.entered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, action: &str, channel: &ChannelId) {
        drop(
            self.audit
                .record(self.caller.action(format!("position {action}"), json!({ "channel": channel }))),
        );
    }

    /// The switch plays a channel as soon as it is asked to, so the check must come first.
    async fn enter(&self, channel: &str) -> Result<(), String> {
        let channel = ChannelId::from(channel);
        if !self.entered().insert(channel.clone()) {
            return Ok(());
        }
        if self.caller.organisations().is_some()
            && let Err(refusal) = self.dcs.permit_channels(vec![channel.clone()]).await
        {
            self.entered().remove(&channel);
            return Err(refusal.to_string());
        }
        self.record("listen", &channel);
        Ok(())
    }

    async fn press(&self, action: &str, channel: &str, rights: &[Right]) -> Result<(), String> {
        if let Some(right) = rights.iter().find(|&&right| !self.caller.has(right)) {
            return Err(self.caller.lacks(*right));
        }
        self.enter(channel).await?;
        self.record(action, &channel.into());
        Ok(())
    }

    async fn leave(&self, position: &Position, channel: &ChannelId) {
        if self.entered().remove(channel) {
            let _ = position.request(Request::Abandon { channel: channel.as_str().into() }).await;
        }
    }

    /// An open channel or an emergency channel may come back as another organisation's.
    async fn follow_owners(&self, position: &Position) {
        let mut events = self.events.clone();
        while let Some(next) = events.next().await {
            match &next.event {
                Event::ChannelUpdated { channel } if !self.caller.sees(&channel.organisations) => {
                    self.leave(position, &channel.id).await;
                }
                event if matches!(event, Event::Resync) || self.entered().len() > MOST_REMEMBERED => {
                    let entered = self.entered().clone();
                    for channel in entered {
                        if self.dcs.permit_channels(vec![channel.clone()]).await.is_err() {
                            self.leave(position, &channel).await;
                        }
                    }
                }
                _ => {}
            }
        }
    }
}

impl CallControl for Desk {
    fn usual_name(&self) -> Option<&str> {
        (self.caller.identity().kind() == r6dc_accounts::AccountKind::User).then(|| self.caller.name())
    }

    async fn vet(&self, request: Request, refusals: &mut Vec<ServerText>) -> Option<Request> {
        let (channel, pressed) = match &request {
            Request::Select { channels } => {
                let mut allowed = Vec::new();
                for channel in channels {
                    match self.enter(channel).await {
                        Ok(()) => allowed.push(channel.clone()),
                        Err(detail) => refusals.extend(not_monitored(channel, detail)),
                    }
                }
                return Some(Request::Select { channels: allowed });
            }
            Request::Monitor { channel, on: true } => {
                let Err(detail) = self.enter(channel).await else { return Some(request) };
                refusals.extend(not_monitored(channel, detail));
                return None;
            }
            Request::Ptt { channel, on: true } => {
                (channel, self.press("talk", channel, &[Right::Talk]).await)
            }
            Request::Alert { channel, .. } => (channel, self.press("alert", channel, &[Right::Talk]).await),
            Request::Override { channel } => {
                (channel, self.press("override", channel, &[Right::Talk, Right::Override]).await)
            }
            Request::Monitor { on: false, .. }
            | Request::Ptt { on: false, .. }
            | Request::Abandon { .. }
            | Request::Volume { .. }
            | Request::MuteOthers { .. }
            | Request::Meters { .. }
            | Request::Levelling { .. } => return Some(request),
            // A new kind of request is closed until it has its check here.
            _ => return None,
        };
        let Err(reason) = pressed else { return Some(request) };
        refusals.push(ServerText::Floor {
            channel: channel.clone(),
            state: FloorState::Denied,
            reason: Some(reason),
        });
        None
    }

    async fn supervise(&self, position: &Position) {
        tokio::select! {
            () = self.caller.revoked() => {}
            // The session learns of a stopped centre by itself.
            () = async {
                if self.caller.organisations().is_some() {
                    self.follow_owners(position).await;
                }
                std::future::pending().await
            } => {}
        }
    }

    async fn attend(&self, user: UserId, name: &str) {
        self.dcs.name_position(user, name.to_owned()).await;
    }

    async fn want(&self, user: UserId, channel: ChannelId, on: bool) -> Result<(), Refusal> {
        if !on && self.caller.organisations().is_none() {
            self.entered().remove(&channel);
        }
        self.dcs.want(user, channel, on).await
    }

    async fn forget(&self, user: UserId) {
        self.dcs.forget(user).await;
    }
}

fn not_monitored(channel: &r6dc_dps_media::ChannelId, detail: String) -> [ServerText; 2] {
    [ServerText::Error { detail }, ServerText::Monitoring { channel: channel.clone(), on: false }]
}
