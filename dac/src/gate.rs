//! An access gate: a terminal of the air protocol on one side, an R6-I1 circuit on the other.
//!
//! Each submodule holds one procedure. The gate decides no outcome: it commands its terminal, and reports
//! the terminal's events.

mod availability;
mod bearer;
mod circuit;
mod default_call;
mod errand;
mod isolation;
mod manual_key;
mod notices;
mod private_call;
mod reception;
mod registration;
mod settings;
mod tone;
mod transaction;
mod transmission;

use std::{
    collections::{BTreeMap, BTreeSet},
    net::SocketAddr,
    time::Instant,
};

use r6dc_air::{
    bearer::radio::Mobile,
    terminal::{Command, Event as Air, Request, Terminal},
    vocoder::{Codec, Decoder, Encoder},
};
use r6dc_r6::{
    i1::Circuit,
    i3::{CallReference, Cause, DacMessage, DcsMessage, GateInfo, Service},
};
use r6dc_service::earliest;
use r6dc_tetrapol::{GroupCall, SystemMode, TransmitPriority};
use tracing::{debug, warn};

pub use self::transaction::Occupation;
use self::{
    availability::Admission, bearer::new_terminal, default_call::Installed, isolation::Isolations,
    tone::TonePlayer, transaction::Transaction, transmission::Press,
};
pub(crate) use self::{availability::Reservation, isolation::Isolation};
use crate::{
    cause,
    config::GateConfig,
    handler::Handler,
    notices::Notices,
    outbox::Outbox,
    state::{Kept, Memory},
    trunk::{Listed, Trunk},
};

/// What a gate may touch outside itself.
pub(crate) struct Context<'a> {
    pub now: Instant,
    pub out: &'a mut Outbox,
    pub trunk: &'a mut Trunk,
    pub handler: &'a mut Handler,
    pub notices: &'a mut Notices,
    pub memory: &'a mut Memory,
}

#[derive(Debug)]
pub(crate) struct Gate {
    /// As the DCS knows it. In 6.1.3 and 6.2 `registered` is false while the terminal is registered.
    info: GateInfo,
    terminal: Terminal,
    /// A radio gate has one while its line is open.
    mobile: Option<Mobile>,
    line_open: bool,
    isolations: Isolations,
    /// The last refusal of a registration, so that its repeats are not logged.
    registration_refusal: Option<r6dc_air::message::Cause>,
    /// The mode that the terminal was last registered in.
    mode: SystemMode,
    /// This gate's share of its trunk's lists.
    listed: BTreeSet<Listed>,
    /// The activations that it has counted in its handler, and whether each is encrypted.
    activations: BTreeMap<GroupCall, bool>,

    admission: Admission,
    ptt_priority: TransmitPriority,
    key_modifier: Option<u32>,
    /// The communication runs under the manual key.
    keyed: bool,

    /// `None` while the gate is free.
    transaction: Option<Transaction>,
    next_reference: CallReference,
    /// The private call was pre-empted. Until then the gate waits to see at which end.
    preemption: Option<Instant>,
    /// The group that the DCS put the gate in. It outlasts a private call that pre-empts it (5.8.3.4).
    installed: Option<Installed>,
    /// The activation that the gate takes part in.
    heard: Option<GroupCall>,

    circuit: Circuit,
    ssrc: u32,
    /// In order of sequence.
    early: Vec<circuit::Early>,
    press: Option<Press>,
    /// RD
    receiving: bool,
    tone: Option<TonePlayer>,
    /// Each lives for one transmission, so that no talker's last sound opens the next one's speech.
    encoder: Option<Encoder>,
    decoder: Option<Decoder>,
    pub codec: Codec,
}

impl Gate {
    pub fn new(
        now: Instant,
        config: GateConfig,
        kept: Kept,
        handler: &Handler,
        circuit: SocketAddr,
        ssrc: u32,
    ) -> Self {
        let GateConfig { id, trunk, address, ptt_priority } = config;
        let info =
            GateInfo { id, trunk, address, registered: false, forwarded_to: kept.forwarded_to, circuit };
        let ptt_priority = kept.ptt_priority.unwrap_or(ptt_priority);
        Self {
            terminal: new_terminal(&info, handler, ptt_priority),
            info,
            mobile: None,
            line_open: false,
            isolations: Isolations::default(),
            registration_refusal: None,
            mode: SystemMode::Normal,
            listed: BTreeSet::new(),
            activations: BTreeMap::new(),
            admission: Admission::default(),
            ptt_priority,
            key_modifier: kept.key_modifier,
            keyed: false,
            transaction: None,
            next_reference: CallReference::MIN,
            preemption: None,
            installed: None,
            heard: None,
            circuit: Circuit::new(now, ssrc),
            ssrc,
            early: Vec::new(),
            press: None,
            receiving: false,
            tone: None,
            encoder: None,
            decoder: None,
            codec: Codec::default(),
        }
    }

    pub fn info(&self) -> &GateInfo {
        &self.info
    }

    pub fn deadline(&self) -> Instant {
        let circuit = self.circuit.poll_timeout();
        let tone = self.tone.as_ref().map(TonePlayer::deadline);
        earliest([
            Some(circuit),
            self.early.iter().map(|early| early.until).min(),
            self.terminal.poll_timeout(),
            tone,
            self.isolations.deadline(),
            self.preemption,
        ])
        .unwrap_or(circuit)
    }

    pub fn handle_timeout(&mut self, cx: &mut Context) {
        self.end_isolations(cx);
        self.supervise_circuit(cx);
        self.play_tone(cx);
        self.resolve_preemption(cx);
        self.terminal.handle_timeout(cx.now);
    }

    /// An error refuses the request, and changes nothing.
    pub fn handle_request(&mut self, cx: &mut Context, request: DcsMessage) -> Result<(), Cause> {
        use DcsMessage as Dcs;
        if self.isolations.holds(Isolation::Dac) {
            return Err(Cause::GateDefective);
        }
        if request.reference().is_some_and(|reference| !self.check_reference(cx, reference)) {
            return Ok(());
        }
        match request {
            Dcs::AgReset { .. } => self.reset(cx),
            Dcs::PttPriorityChangeReq { priority, .. } => self.set_ptt_priority(cx, priority)?,
            Dcs::SetManualKey { modifier, .. } => self.set_key_modifier(cx, modifier)?,
            Dcs::UseManualKey { on, .. } => self.use_manual_key(cx, on)?,
            Dcs::ForwardReq { host, .. } => self.forward(cx, host)?,

            Dcs::OutgoingSetup { called, subaddress, priority, silent, .. } => {
                self.place_call(cx, called, subaddress, priority, silent)?;
            }
            Dcs::Intrusion { caller, .. } => self.intrude(cx, caller)?,
            Dcs::Tone { tone, .. } => self.start_tone(cx, tone)?,
            Dcs::CallAnswer { .. } => self.answer(cx)?,
            Dcs::Withdrawal { .. } => self.withdraw_from_call(cx)?,
            Dcs::RemotePttReq { target, seconds, .. } => self.listen_to(cx, target, seconds),
            Dcs::Transfer { to, subaddress, .. } => self.transfer(cx, to, subaddress)?,
            Dcs::RemoteCallClearing { caller, .. } => {
                self.run_errand(cx, Service::Private, Request::ClearCall(caller))?;
            }

            Dcs::MochSetup { channel, priority, groups, .. } => {
                self.set_up_open_channel(cx, channel, priority, groups)?;
            }
            Dcs::MochRelease { channel, .. } => self.release_open_channel(cx, channel)?,
            Dcs::EchSetup { cell, .. } => {
                self.run_errand(cx, Service::Emergency, Request::SetUpEmergencyChannel(cell))?;
            }
            Dcs::EchRelease { cell, .. } => {
                self.run_errand(cx, Service::Emergency, Request::ReleaseEmergencyChannel(cell))?;
            }
            Dcs::EmergencySetupAck { address, accept, .. } => {
                self.run_errand(cx, Service::Emergency, Request::AnswerEmergency { address, accept })?;
            }

            Dcs::DefaultCallEnter { call, .. } => self.enter(cx, call)?,
            Dcs::DefaultCallResp { .. } => self.confirm_entry(cx)?,
            Dcs::DefaultCallWithdrawal { reference, .. } => self.withdraw_from_group(cx, reference)?,
            Dcs::ModifyDefaultCall { calls, .. } => self.modify_scan(cx, calls)?,
            Dcs::ScanResume { .. } => self.resume_scan(cx)?,
            Dcs::FallbackMochEnter { .. } => self.enter_fallback(cx)?,

            Dcs::StatusReq { message, application, to, content, priority, must_encrypt, .. } => {
                let mut outgoing = r6dc_air::terminal::OutgoingMessage::new(to, content);
                (outgoing.application, outgoing.priority) = (application, priority);
                outgoing.must_encrypt = must_encrypt;
                self.send_message(cx, message, outgoing)?;
            }
            _ => return Err(Cause::RequestNotSupported),
        }
        Ok(())
    }

    /// Runs after every input: follows the terminal's events, and passes on all output.
    pub fn settle(&mut self, cx: &mut Context) {
        self.follow_terminal(cx);
        self.follow_registration(cx);
        self.offer_default_call(cx);
        self.command(cx, Command::SetAvailability(self.availability(cx)));
        self.send_uplinks(cx);
        self.send_signals(cx);
    }

    fn follow_terminal(&mut self, cx: &mut Context) {
        while let Some(event) = self.terminal.poll_event() {
            self.on_event(cx, event);
        }
    }

    fn on_event(&mut self, cx: &mut Context, event: Air) {
        match event {
            Air::Registered => self.registration_refusal = None,
            Air::Unregistered => self.on_unregistered(cx),
            Air::RegistrationRefused(cause) => self.on_registration_refused(cause),
            Air::Reselecting(_) => self.on_reselecting(cx),
            Air::LinkSilent => {
                warn!(gate = %self.info.id, "the network has gone silent; opening a new line");
                self.restart_line(cx);
            }
            // A loss of registration is told first, and brings the lists up to date itself (6.2.2.2).
            Air::DirectoryChanged if self.terminal.is_registered() => self.share_directory(cx),
            Air::CellActivity { call, .. } => self.share_activity(cx, call),

            Air::Activated { call, encrypted } => self.on_activated(cx, call, encrypted),
            Air::Deactivated { call, .. } => self.on_deactivated(cx, call),

            Air::Incoming(call) => self.on_incoming(cx, call),
            Air::Alerting => self.on_alerting(cx),
            Air::Connected { priority, encrypted } => self.connect(cx, priority, encrypted),
            Air::Released { cause } => self.on_released(cx, cause),
            Air::TransferRefused(cause) => self.on_transfer_refused(cx, cause),
            Air::RequestEnded { failure } => self.on_errand_ended(cx, failure),

            Air::Message(message) => self.on_message(cx, message),
            Air::Situation(situation) => self.on_situation(cx, situation),
            Air::EmergencyOpened { cell, address } => self.on_emergency_opened(cx, cell, address),
            Air::CrisisOpened { channel, address, organisation } => {
                self.on_crisis_opened(cx, channel, address, organisation);
            }

            Air::ReceiveStarted => self.on_reception(cx, true),
            Air::Talker { address, display } => self.on_talker(cx, address, display),
            Air::Voice(frame) => self.on_voice(cx, frame),
            Air::ReceiveEnded => self.on_reception(cx, false),

            Air::TransmitStarted => self.on_transmit_started(cx),
            Air::TransmitEnded(_) => self.on_transmit_ended(cx),
            Air::PttRefused(refusal) => self.on_ptt_refused(cx, refusal),
            _ => {}
        }
    }

    /// Whether the DCS hears what the gate says (6.1.2, 6.1.3).
    fn reaches_dcs(&self, cx: &Context) -> bool {
        cx.out.version.is_some() && !self.isolations.holds(Isolation::Dac)
    }

    fn tell(&self, cx: &mut Context, message: DacMessage) {
        if self.reaches_dcs(cx) {
            cx.out.send(message);
        }
    }

    /// A command whose refusal goes back to the DCS.
    fn request(&mut self, cx: &Context, command: Command) -> Result<(), Cause> {
        self.terminal.handle_command(cx.now, command).map_err(cause::from_refusal)
    }

    /// A command that nobody waits for.
    fn command(&mut self, cx: &Context, command: Command) {
        if let Err(refusal) = self.terminal.handle_command(cx.now, command) {
            debug!(gate = %self.info.id, "the terminal refused a command: {refusal}");
        }
    }
}
