//! The link to the DAC under test, what was found there, and how it is put back after each case.

use std::{
    collections::BTreeSet,
    net::SocketAddr,
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use r6dc_r6::i3::{
    ConfigObject, ConfigQuery, DacMessage, DcsCodec, DcsMessage, GateId, ListClass, ListEntry, ObjectClass,
    TrunkId, TrunkKind, Version,
};
use r6dc_tetrapol::{Address, GroupCall};
use serde_json::Value;
use tokio::{
    net::{TcpStream, lookup_host},
    sync::watch,
    time::{Instant, sleep, timeout},
};

use super::{
    Options,
    dps::Dps,
    radios::Radios,
    site::{COMMUNICATIONS, Site},
};
use crate::{
    RunError,
    case::{self, Outcome, Stop},
    peer::{Message, Peer, WireLog},
};

/// Well under any sensible T100.
const KEEP_ALIVE: Duration = Duration::from_millis(500);
/// The most gates of one trunk that the cases need.
const GATES_NEEDED: usize = 4;

pub type Link = Peer<DcsCodec>;

/// What a case changed, and must be put back.
#[derive(Debug)]
pub enum Undo {
    Send(DcsMessage),
    Release(GroupCall),
}

pub struct Bench {
    pub options: Options,
    pub address: SocketAddr,
    pub dps: Dps,
    pub radios: Option<Radios>,
    link: Option<Link>,
    log: WireLog,
    /// Kept up to date by every message, whether a case takes it or not.
    pub site: watch::Sender<Site>,
    /// The site before the first case.
    pub found: Site,
    /// Gates that were registered, free and not forwarded. The cases use no others.
    pub usable: Vec<GateId>,
    surveyed: bool,
    pub undo: Vec<Undo>,
    pub used_radios: BTreeSet<Address>,
    /// The former values of the radios' settings that the case changed.
    pub radio_settings: Vec<(Address, Value)>,
    pub faults: Vec<String>,
    /// Whether the last request was for a service that a DAC may lack.
    pub optional: AtomicBool,
}

impl Bench {
    pub async fn open(address: &str, options: Options) -> Result<Self, RunError> {
        let unreachable = |cause| RunError::Unreachable { peer: "DAC", address: address.to_owned(), cause };
        let connecting =
            async { TcpStream::connect(&lookup_host(address).await?.collect::<Vec<_>>()[..]).await };
        let stream = timeout(options.patience, connecting).await.map_err(|late| unreachable(late.into()))?;
        let stream = stream.map_err(unreachable)?;
        let dps = Dps::bind(stream.local_addr().map_err(unreachable)?.ip()).await;
        let radios = match &options.simulator {
            Some(simulator) => Some(Radios::open(simulator, options.patience).await?),
            None => None,
        };
        let mut this = Self {
            address: stream.peer_addr().map_err(unreachable)?,
            dps: dps.map_err(|error| RunError::Setup(format!("cannot open a port for voice: {error}")))?,
            options,
            radios,
            link: None,
            log: WireLog::default(),
            site: watch::Sender::default(),
            found: Site::default(),
            usable: Vec::new(),
            surveyed: false,
            undo: Vec::new(),
            used_radios: BTreeSet::new(),
            radio_settings: Vec::new(),
            faults: Vec::new(),
            optional: AtomicBool::new(false),
        };
        drop(stream);
        this.connect(Version::LATEST).await.map_err(|(Stop::Fail(why) | Stop::Skip(why))| {
            RunError::Setup(format!(
                "{address} does not agree an interface version (5.5.1); is it a DAC, and is its centre \
                 disconnected?\n{why}"
            ))
        })?;
        Ok(this)
    }

    pub fn link(&self) -> Outcome<&Link> {
        self.link.as_ref().ok_or_else(|| Stop::mismatch("a link to the DAC", "none"))
    }

    pub fn disconnect(&mut self) {
        self.link = None;
    }

    pub fn interface_req(&self, version: Version) -> DcsMessage {
        DcsMessage::InterfaceReq { version, circuits: Some(self.dps.address), epoch: None }
    }

    /// A connection on which nothing has been said, and nothing is said unasked.
    pub async fn dial(&mut self) -> Outcome<Link> {
        self.disconnect();
        let stream = match timeout(self.options.patience, TcpStream::connect(self.address)).await {
            Ok(Ok(stream)) => stream,
            Ok(Err(error)) => return Err(Stop::mismatch("the DAC to accept a connection", error)),
            Err(_) => return Err(Stop::mismatch("the DAC to accept a connection", "no answer")),
        };
        let site = self.site.clone();
        Ok(Peer::responding(stream, &self.log, self.options.patience, move |message| {
            site.send_modify(|site| site.learn(message));
            None
        }))
    }

    /// Proposes `version` on a new connection, and gives the answer. It tries again while the DAC closes the
    /// connection, as one may that has yet to notice the end of the last.
    pub async fn negotiate(&mut self, version: Version) -> Outcome<(Link, Version)> {
        let deadline = Instant::now() + self.options.patience;
        loop {
            let link = self.dial().await?;
            link.send(self.interface_req(version)).await.ok();
            match interface_ind(&link).await {
                Err(_) if link.is_closed() && Instant::now() < deadline => sleep(KEEP_ALIVE / 5).await,
                answer => return Ok((link, answer?)),
            }
        }
    }

    /// Makes the link that the cases use, and keeps it alive.
    pub async fn connect(&mut self, version: Version) -> Outcome<Version> {
        let (mut link, agreed) = self.negotiate(version).await?;
        let request = self.interface_req(agreed);
        link.repeat(KEEP_ALIVE, move || request.clone());
        self.link = Some(link);
        Ok(agreed)
    }

    pub async fn query(
        &self,
        parent_class: ObjectClass,
        parent: u16,
        class: ObjectClass,
    ) -> Outcome<Vec<ConfigObject>> {
        let query = ConfigQuery { parent_class, parent, class };
        self.send(DcsMessage::ConfigurationReq { query }).await?;
        let what = format!("DAC_CONFIGURATION_IND for {query:?}");
        let answer = self.link()?.expect(&what, |message| match message {
            DacMessage::ConfigurationInd { query: Some(echo), objects } if *echo == query => {
                Some(Ok(objects.clone()))
            }
            DacMessage::ConfigurationAck { .. } => Some(Err(Stop::mismatch(&what, message.describe()))),
            _ => None,
        });
        answer.await?
    }

    /// Returns when the DAC has dealt with all that was sent before.
    pub async fn sync(&self) -> Outcome {
        let optional = self.optional.load(Ordering::Relaxed);
        self.query(ObjectClass::Dac, 1, ObjectClass::Dac).await?;
        self.optional.store(optional, Ordering::Relaxed);
        Ok(())
    }

    pub async fn list(&self, trunk: TrunkId, class: ListClass) -> Outcome<Vec<ListEntry>> {
        let pick = |message: &DacMessage| match message {
            DacMessage::SortedListInd { trunk: t, class: c, entries } if (*t, *c) == (trunk, class) => {
                Some(Ok(entries.clone()))
            }
            DacMessage::SortedListAck { failure: Some(_), .. } => Some(Err(message.describe())),
            _ => None,
        };
        // An earlier spontaneous list must not pass for the answer.
        while self.link()?.within(Duration::ZERO, pick).await?.is_some() {}
        self.send(DcsMessage::SortedListReq { trunk, class }).await?;
        let what = format!("DAC_SORTED_LIST_IND of class {class:?} for trunk {trunk}");
        self.link()?.expect(&what, pick).await?.map_err(|refusal| match COMMUNICATIONS.contains(&class) {
            true => Stop::mismatch(what, refusal),
            false => Stop::skip(format!("the DAC does not offer the optional list of class {class:?}")),
        })
    }

    /// Asks for the whole configuration (5.5.3.1) and the mandatory lists (5.7.4).
    pub async fn walk(&self) -> Outcome {
        self.query(ObjectClass::Dac, 1, ObjectClass::Organisation).await?;
        self.query(ObjectClass::Dac, 1, ObjectClass::Handler).await?;
        let handlers: Vec<_> = self.site.borrow().handlers.keys().copied().collect();
        for handler in handlers {
            self.query(ObjectClass::Handler, handler.get(), ObjectClass::Trunk).await?;
        }
        let trunks: Vec<_> = self.site.borrow().trunks.keys().copied().collect();
        for trunk in trunks {
            self.query(ObjectClass::Trunk, trunk.get(), ObjectClass::Gate).await?;
            for class in COMMUNICATIONS {
                self.list(trunk, class).await?;
            }
        }
        Ok(())
    }

    /// Waits until what the DAC has told is as `what` says. `fault` describes it while it is not.
    pub async fn until(&self, what: &str, fault: impl Fn(&Site) -> Option<String>) -> Outcome {
        let mut site = self.site.subscribe();
        timeout(self.options.patience, site.wait_for(|site| fault(site).is_none())).await.ok();
        fault(&site.borrow()).map_or(Ok(()), |came| Err(Stop::mismatch(what, came)))
    }

    async fn survey(&mut self) -> Outcome {
        self.walk().await?;
        self.found = self.site.borrow().clone();
        self.usable.clear();
        for trunk in self.found.trunks.values() {
            let gates = self.found.gates.values();
            let wanted = self.usable.len() + if trunk.kind == TrunkKind::Trunk { GATES_NEEDED } else { 1 };
            for gate in
                gates.filter(|gate| gate.trunk == trunk.id && gate.registered && gate.forwarded_to.is_none())
            {
                if self.usable.len() < wanted && self.is_free(gate.id).await? {
                    self.usable.push(gate.id);
                }
            }
        }
        self.surveyed = true;
        Ok(())
    }

    /// Withdraws a gate from whatever it is in. A private call may hide a group, so it takes two rounds.
    async fn free(&self, gate: GateId) -> Outcome {
        for _ in 0..3 {
            self.sync().await?;
            self.link()?.drain();
            if self.is_free(gate).await? {
                return Ok(());
            }
            let reference = self.site.borrow().used.get(&gate).copied();
            if let Some(reference) = reference {
                self.send(DcsMessage::Withdrawal { gate, reference }).await?;
            }
            self.send(DcsMessage::DefaultCallWithdrawal { gate, reference: None }).await?;
        }
        self.reset(gate).await
    }

    pub async fn lift_faults(&mut self) -> Outcome {
        while let Some(id) = self.faults.pop() {
            self.sim()?.end_fault(&id).await?;
        }
        Ok(())
    }

    async fn revert(&self, undo: Undo) -> Outcome {
        match undo {
            Undo::Send(message) => self.send(message).await?,
            Undo::Release(call) => {
                let [gate] = self.gates()?;
                // It fails when the case has released the channel already.
                self.transact(super::steps::release(gate, call)).await?;
            }
        }
        self.sync().await
    }

    /// Waits until the gates and the handlers are back in service.
    async fn recovered(&self) -> Outcome {
        self.until("the gates and handlers to be in service again", |site| {
            let found = &self.found;
            let gate = site.gates.values().find(|it| !it.registered && self.usable.contains(&it.id));
            let handler = site.handlers.values().find(|it| found.handlers.get(&it.id) != Some(it));
            gate.map(|gate| format!("{gate:?}")).or(handler.map(|handler| format!("{handler:?}")))
        })
        .await
    }
}

pub async fn interface_ind(link: &Link) -> Outcome<Version> {
    let version = |message: &_| {
        if let DacMessage::InterfaceInd { version, .. } = message { Some(*version) } else { None }
    };
    link.expect("DAC_INTERFACE_IND", version).await
}

impl case::Bench for Bench {
    async fn prepare(&mut self) -> Outcome {
        if self.link.as_ref().is_none_or(Peer::is_closed) {
            self.connect(Version::LATEST).await?;
        }
        if !self.surveyed {
            self.survey().await?;
        }
        self.sync().await?;
        self.link()?.drain();
        self.site.send_modify(|site| site.used.clear());
        self.log.take();
        Ok(())
    }

    /// Every step is tried, and the first failure is reported.
    async fn tidy(&mut self) -> Outcome {
        self.dps.release_all();
        let mut outcome = self.lift_faults().await;
        while let Some((radio, former)) = self.radio_settings.pop() {
            outcome = outcome.and(self.sim()?.set(radio, &former).await);
        }
        if !self.surveyed {
            return outcome;
        }
        if self.link.as_ref().is_none_or(Peer::is_closed) {
            self.connect(Version::LATEST).await?;
            self.site.send_modify(|site| site.active.clear());
            outcome = outcome.and(self.walk().await);
        }
        outcome = outcome.and(self.recovered().await);
        for radio in std::mem::take(&mut self.used_radios) {
            // It is refused when there is no call.
            self.sim()?.press(radio, "hangup").await.ok();
            outcome = outcome.and(self.sim()?.idle(radio).await);
        }
        let used: Vec<_> = self.site.borrow().used.keys().copied().collect();
        for gate in used {
            outcome = outcome.and(self.free(gate).await);
        }
        while let Some(undo) = self.undo.pop() {
            self.link()?.drain();
            outcome = outcome.and(self.revert(undo).await);
        }
        outcome =
            outcome.and(self.until("the DAC as it was found", |site| site.difference(&self.found)).await);
        if outcome.is_err() {
            // What cannot be put back must not fail every later case too.
            self.surveyed = false;
            self.disconnect();
        }
        outcome
    }

    fn take_messages(&mut self) -> Vec<&'static str> {
        self.log.take()
    }
}
