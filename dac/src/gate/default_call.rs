//! Participation in group communications (5.8.3.4, 5.8.3.5, 5.8.4.4, 5.8.5), scanning (5.8.7) and the
//! fallback channel (5.8.8).
//!
//! The terminal selects the group only once the DCS has confirmed it. Voice and talker indications thus
//! never precede DAC_CONNECT, and speech under way reaches the gate as a late entry.

use r6dc_air::terminal::Command;
use r6dc_r6::i3::{CallReference, CallType, Cause, DacMessage, DefaultCall};
use r6dc_tetrapol::{CallPriority, GroupCall, SystemMode};

use super::{
    Context, Gate,
    transaction::{Phase, Procedure},
};

#[derive(Debug)]
pub(super) struct Installed {
    pub call: DefaultCall,
    /// It ran under the manual key when it was suspended.
    keyed: bool,
}

fn selection(call: &DefaultCall) -> Result<Command, Cause> {
    Ok(match call.call_type {
        CallType::PriorityScan => Command::Scan { calls: call.calls.clone(), priority: true },
        CallType::SequentialScan => Command::Scan { calls: call.calls.clone(), priority: false },
        _ => Command::Select(*call.calls.first().ok_or(Cause::BadParameter)?),
    })
}

impl Gate {
    pub(super) fn enter(&mut self, cx: &mut Context, call: DefaultCall) -> Result<(), Cause> {
        self.check_free()?;
        self.check_served()?;
        cx.trunk.check_default_call(&call)?;
        self.installed = Some(Installed { call, keyed: false });
        Ok(())
    }

    /// Asks the DCS to confirm the default call: after its request, a pre-emption or a move.
    pub(super) fn offer_default_call(&mut self, cx: &mut Context) {
        // The offer, or its answer, may have gone with the link. The next link gets a new one.
        if !self.reaches_dcs(cx) && self.check_stage(Procedure::Group, Phase::Offered).is_ok() {
            self.end(cx, Cause::LinkFailure);
        }
        if self.check_idle().is_ok()
            && self.reaches_dcs(cx)
            && let Some(call) = self.installed.as_ref().map(|installed| installed.call.clone())
        {
            let reference = self.begin(Procedure::Group, Phase::Offered, cx.trunk.priority_of(&call));
            self.tell(cx, DacMessage::DefaultCallInd { gate: self.info.id, reference, call });
        }
    }

    pub(super) fn confirm_entry(&mut self, cx: &mut Context) -> Result<(), Cause> {
        self.check_stage(Procedure::Group, Phase::Offered)?;
        let Installed { call, keyed } = self.installed.as_mut().ok_or(Cause::ProtocolError)?;
        let (command, priority, keyed) =
            (selection(call)?, cx.trunk.priority_of(call), std::mem::take(keyed));
        // Each activation tells its own state of encryption (5.10.3.1).
        let encrypted = call.calls.first().is_some_and(|call| self.activations.get(call) == Some(&true));
        self.key(cx, self.keyed || keyed);
        match self.request(cx, command) {
            Ok(()) => self.connect(cx, priority, encrypted),
            Err(cause) => {
                self.installed = None;
                self.end(cx, cause);
            }
        }
        Ok(())
    }

    pub(super) fn withdraw_from_group(
        &mut self,
        cx: &mut Context,
        reference: Option<CallReference>,
    ) -> Result<(), Cause> {
        match self.procedure() {
            Some(Procedure::Group | Procedure::Fallback) => {
                self.installed = None;
                self.withdraw(cx);
                Ok(())
            }
            Some(_) if reference.is_some() => Err(Cause::ProtocolError),
            Some(_) => Err(Cause::GateBusy),
            // The DCS wanted to be sure that the gate is free (5.8.1.1), and it is.
            None => {
                self.installed = None;
                Err(Cause::CallOver)
            }
        }
    }

    /// Ends the participation, if there is one, and keeps the default call.
    pub(super) fn suspend_group(&mut self, cx: &mut Context, cause: Cause) {
        if self.procedure() == Some(Procedure::Group) {
            if let Some(installed) = &mut self.installed {
                installed.keyed |= self.keyed;
            }
            self.command(cx, Command::Deselect);
            self.end(cx, cause);
        }
    }

    /// 5.8.7.6
    pub(super) fn modify_scan(&mut self, cx: &mut Context, calls: Vec<GroupCall>) -> Result<(), Cause> {
        let scan = self.scan()?;
        if calls.len() != scan.calls.len() {
            return Err(Cause::BadParameter);
        }
        let call = DefaultCall { call_type: scan.call_type, calls };
        cx.trunk.check_default_call(&call)?;
        self.request(cx, selection(&call)?)?;
        self.installed = Some(Installed { call, keyed: false });
        Ok(())
    }

    /// 5.8.7.7
    pub(super) fn resume_scan(&mut self, cx: &mut Context) -> Result<(), Cause> {
        let scan = self.scan()?;
        match self.heard {
            None => Ok(()),
            Some(heard) if scan.call_type == CallType::PriorityScan && scan.calls.first() == Some(&heard) => {
                Err(Cause::ForbiddenService)
            }
            Some(_) => self.request(cx, Command::ResumeScan),
        }
    }

    fn scan(&self) -> Result<&DefaultCall, Cause> {
        self.check_stage(Procedure::Group, Phase::Connected)?;
        let call = self.installed.as_ref().map(|installed| &installed.call);
        call.filter(|call| matches!(call.call_type, CallType::PriorityScan | CallType::SequentialScan))
            .ok_or(Cause::ProtocolError)
    }

    pub(super) fn enter_fallback(&mut self, cx: &mut Context) -> Result<(), Cause> {
        self.check_free()?;
        if self.mode != SystemMode::Fbm32 {
            return Err(Cause::ForbiddenService);
        }
        self.request(cx, Command::EnterFallback)?;
        self.begin(Procedure::Fallback, Phase::Proceeding, CallPriority::Routine);
        self.connect(cx, CallPriority::Routine, false);
        Ok(())
    }
}
