//! An access gate: a terminal of the air protocol on one side, an R6-I1 circuit on the other.
//!
//! Each submodule holds one procedure. The gate decides no outcome: it commands its terminal, and reports
//! the terminal's events.

mod circuit;
mod default_call;
mod private_call;
mod reception;
mod registration;
mod transaction;
mod transmission;

use std::{
    collections::{BTreeMap, BTreeSet},
    net::SocketAddr,
    time::Instant,
};

use r6dc_air::{
    terminal::{Command, Event as Air, Terminal, TerminalConfig},
    vocoder::{Decoder, Encoder},
};
use r6dc_r6::{
    i1::Circuit,
    i3::{CallReference, Cause, DcsMessage, DefaultCall, GateInfo},
};
use r6dc_tetrapol::{CellId, GroupCall};
use tracing::{debug, warn};

use self::{transaction::Transaction, transmission::Press};
use crate::{
    cause,
    config::GateConfig,
    model::{Handler, Listed, Trunk},
    outbox::{Event, Outbox},
};

/// What a gate may touch outside itself.
pub(crate) struct Context<'a> {
    pub now: Instant,
    pub out: &'a mut Outbox,
    pub trunk: &'a mut Trunk,
    pub handler: &'a mut Handler,
}

#[derive(Debug)]
pub(crate) struct Gate {
    info: GateInfo,
    terminal: Terminal,
    /// The last refusal of a registration, so that its repeats are not logged.
    registration_refusal: Option<r6dc_air::message::Cause>,
    /// This gate's share of its trunk's lists.
    listed: BTreeSet<Listed>,
    /// The activations that it has counted in its handler, and whether each is encrypted.
    activations: BTreeMap<GroupCall, bool>,

    /// `None` while the gate is free.
    transaction: Option<Transaction>,
    next_reference: CallReference,
    /// The group that the DCS put the gate in. It outlasts a private call that pre-empts it (5.8.3.4).
    default_call: Option<DefaultCall>,

    circuit: Circuit,
    ssrc: u32,
    press: Option<Press>,
    /// RD
    receiving: bool,
    /// Each lives for one transmission, so that no talker's last sound opens the next one's speech.
    encoder: Option<Encoder>,
    decoder: Option<Decoder>,
}

impl Gate {
    pub fn new(now: Instant, config: GateConfig, cell: CellId, circuit: SocketAddr, ssrc: u32) -> Self {
        let GateConfig { id, trunk, address, ptt_priority } = config;
        let mut terminal = TerminalConfig::new(address, cell);
        terminal.transmit_priority = ptt_priority;
        Self {
            info: GateInfo { id, trunk, address, registered: false, forwarded_to: None, circuit },
            terminal: Terminal::new(terminal),
            registration_refusal: None,
            listed: BTreeSet::new(),
            activations: BTreeMap::new(),
            transaction: None,
            next_reference: CallReference::MIN,
            default_call: None,
            circuit: Circuit::new(now, ssrc),
            ssrc,
            press: None,
            receiving: false,
            encoder: None,
            decoder: None,
        }
    }

    pub fn info(&self) -> &GateInfo {
        &self.info
    }

    /// For the input of the line.
    pub fn terminal(&mut self) -> &mut Terminal {
        &mut self.terminal
    }

    pub fn deadline(&self) -> Instant {
        let circuit = self.circuit.poll_timeout();
        self.terminal.poll_timeout().map_or(circuit, |terminal| terminal.min(circuit))
    }

    pub fn handle_timeout(&mut self, cx: &mut Context) {
        self.supervise_circuit(cx);
        self.terminal.handle_timeout(cx.now);
    }

    /// An error refuses the request, and changes nothing.
    pub fn handle_request(&mut self, cx: &mut Context, request: DcsMessage) -> Result<(), Cause> {
        if request.reference().is_some_and(|reference| !self.check_reference(cx, reference)) {
            return Ok(());
        }
        match request {
            DcsMessage::AgReset { .. } => self.reset(cx),
            DcsMessage::OutgoingSetup { called, subaddress, priority, silent, .. } => {
                self.place_call(cx, called, subaddress, priority, silent)?;
            }
            DcsMessage::CallAnswer { .. } => self.answer(cx)?,
            DcsMessage::Withdrawal { .. } => self.withdraw_from_private_call(cx)?,
            DcsMessage::DefaultCallEnter { call, .. } => self.enter(cx, call)?,
            DcsMessage::DefaultCallResp { .. } => self.confirm_entry(cx)?,
            DcsMessage::DefaultCallWithdrawal { reference, .. } => self.withdraw_from_group(cx, reference)?,
            _ => return Err(Cause::RequestNotSupported),
        }
        Ok(())
    }

    /// Runs after every input: follows the terminal's events, and passes on all output.
    pub fn settle(&mut self, cx: &mut Context) {
        self.follow_terminal(cx);
        self.offer_default_call(cx);
        self.command(cx, Command::AcceptImplicitCalls(self.transaction.is_none() && Self::takes_calls(cx)));
        while let Some(uplink) = self.terminal.poll_transmit() {
            cx.out.uplinks.push_back((self.info.id, uplink));
        }
        self.send_signals(cx);
    }

    fn follow_terminal(&mut self, cx: &mut Context) {
        let mut next = self.terminal.poll_event();
        while let Some(event) = next {
            next = self.terminal.poll_event();
            self.on_event(cx, event, next.as_ref());
            next = next.or_else(|| self.terminal.poll_event());
        }
    }

    fn on_event(&mut self, cx: &mut Context, event: Air, following: Option<&Air>) {
        match event {
            Air::Registered => self.on_registration(cx, true),
            Air::Unregistered => self.on_registration(cx, false),
            Air::RegistrationRefused(cause) => self.on_registration_refused(cause),
            Air::LinkSilent => {
                warn!(gate = %self.info.id, "the network has gone silent; opening a new line");
                cx.out.events.push_back(Event::RestartLine(self.info.id));
            }
            // A loss of registration is told first, and brings the lists up to date itself (6.2.2.2).
            Air::DirectoryChanged if self.terminal.is_registered() => self.update_lists(cx),
            Air::CellActivity { call, active, encrypted } => {
                self.on_cell_activity(cx, call, active, encrypted)
            }

            Air::Activated { call, encrypted } => {
                self.indicate_activation(cx, Some(call), true, encrypted, None)
            }
            Air::Deactivated { call, .. } => self.indicate_activation(cx, Some(call), false, false, None),

            Air::Incoming(call) => self.on_incoming(cx, call),
            Air::Alerting => self.on_alerting(cx),
            Air::Connected { priority, encrypted } => self.connect(cx, priority, encrypted),
            Air::Released { cause } => {
                self.on_released(cx, cause, matches!(following, Some(Air::Incoming(_))))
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
