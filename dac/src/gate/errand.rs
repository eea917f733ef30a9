//! Transactions without speech: forwarding (5.6.6), clearing (5.8.2.9), opening and releasing channels
//! (5.8.3.2, 5.8.3.3, 5.8.4.2, 5.8.4.3) and sending a message (5.9.3).

use r6dc_air::{
    message::Cause as AirCause,
    terminal::{Command, OutgoingMessage, Request},
};
use r6dc_r6::i3::{Cause, MessageReference, Service};
use r6dc_tetrapol::{Address, CallPriority, GroupId, OpenChannelId};

use super::{Context, Gate, transaction::Procedure};
use crate::{cause, trunk::channel_service};

impl Gate {
    pub(super) fn run_errand(
        &mut self,
        cx: &mut Context,
        service: Service,
        request: Request,
    ) -> Result<(), Cause> {
        self.check_free()?;
        cx.trunk.check_service(service)?;
        self.launch(cx, Procedure::Errand, Command::Request(request))
    }

    pub(super) fn set_up_open_channel(
        &mut self,
        cx: &mut Context,
        channel: OpenChannelId,
        priority: CallPriority,
        groups: Vec<GroupId>,
    ) -> Result<(), Cause> {
        if matches!(priority, CallPriority::Urgent | CallPriority::Emergency) {
            return Err(Cause::BadParameter);
        }
        self.run_errand(
            cx,
            channel_service(priority),
            Request::SetUpOpenChannel { channel, priority, groups },
        )
    }

    /// The network decides on a channel that the lists do not show.
    pub(super) fn release_open_channel(&mut self, cx: &mut Context, id: OpenChannelId) -> Result<(), Cause> {
        let priority = cx.trunk.open_channel(id).map(|channel| channel.priority).unwrap_or_default();
        self.run_errand(cx, channel_service(priority), Request::ReleaseOpenChannel(id))
    }

    pub(super) fn forward(&mut self, cx: &mut Context, host: Option<Address>) -> Result<(), Cause> {
        self.check_served()?;
        self.check_idle()?;
        self.launch(cx, Procedure::Forward, Command::Request(Request::Forward(host)))
    }

    pub(super) fn send_message(
        &mut self,
        cx: &mut Context,
        reference: MessageReference,
        message: OutgoingMessage,
    ) -> Result<(), Cause> {
        self.check_free()?;
        if !cx.trunk.carries(Service::Sms) {
            return Err(Cause::InvalidConfiguration);
        }
        self.launch(cx, Procedure::Message(reference), Command::Request(Request::Send(message)))
    }

    pub(super) fn on_errand_ended(&mut self, cx: &mut Context, failure: Option<AirCause>) {
        let host = self.terminal.forwarded_to();
        if std::mem::replace(&mut self.info.forwarded_to, host) != host {
            cx.memory.update(self.info.id, |kept| kept.forwarded_to = host);
        }
        if self.procedure().is_some_and(|procedure| !procedure.has_speech()) {
            let cause = match failure.map(cause::from_air) {
                None => Cause::CallOver,
                Some(_) if !self.terminal.is_registered() => Self::loss_cause(cx),
                // A failure must not read as the normal end, which here means success.
                Some(Cause::CallOver) => Cause::RefusedService,
                Some(cause) => cause,
            };
            self.end(cx, cause);
        }
    }
}
