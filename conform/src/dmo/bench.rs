//! A gateway with three registered radios on one group. A case plays the network and the users.

use std::fmt::Debug;

use r6dc_dmo_gateway::{message::*, trunked::*, *};

use crate::case::{Bench, Outcome, Stop, same};

pub const MNI: Mni = Mni::new(0x04_1001);
pub const GROUP: Ssi = Ssi::new(9000);
pub const RADIOS: [Ssi; 3] = [Ssi::new(1), Ssi::new(2), Ssi::new(3)];
/// A terminal on the trunked side.
pub const FAR: Tsi = Tsi { mni: MNI, ssi: Ssi::new(500) };
pub const CALL: CallId = CallId(7);
pub const SECOND: u64 = 71;
const PATIENCE: u64 = 70 * SECOND;

/// Runs a case on each type of gateway, and keeps the messages of the first.
#[derive(Default)]
pub struct Trials {
    messages: Vec<&'static str>,
}

impl Trials {
    pub fn run(&mut self, kinds: &[Kind], case: fn(&mut Site) -> Outcome) -> Outcome {
        kinds.iter().try_for_each(|&kind| {
            let mut site = Site::new(kind, |_| (), |_| ());
            let outcome = site.settle().and_then(|()| case(&mut site));
            if self.messages.is_empty() || outcome.is_err() {
                self.messages = site.names;
            }
            outcome.map_err(|stop| match stop {
                Stop::Fail(detail) => Stop::Fail(format!("on {kind:?}:\n{detail}")),
                skip @ Stop::Skip(_) => skip,
            })
        })
    }
}

impl Bench for Trials {
    async fn prepare(&mut self) -> Outcome {
        Ok(())
    }

    async fn tidy(&mut self) -> Outcome {
        Ok(())
    }

    fn take_messages(&mut self) -> Vec<&'static str> {
        std::mem::take(&mut self.messages)
    }
}

type Loss = Box<dyn FnMut(Station, Station, &Burst) -> Option<Burst> + Send>;

pub struct Site {
    pub kind: Kind,
    pub gateway: Gateway,
    pub radios: [Radio; 3],
    /// The network accepts every U-MM STATUS by itself.
    pub is_obliging: bool,
    /// What has not been expected yet, here and below.
    pub uplinks: Vec<Uplink>,
    pub events: [Vec<Event>; 3],
    pub bursts: Vec<(Tick, Station, Burst)>,
    /// When each burst of traffic went up to the network.
    pub relayed: Vec<(Tick, Traffic)>,
    /// In order, without repetitions.
    names: Vec<&'static str>,
    latest: Vec<(Station, &'static str, Tick)>,
    path: Loss,
}

pub fn words(count: u8) -> Vec<Traffic> {
    (0..count).map(|number| Traffic([number; 54])).collect()
}

pub fn offer(called: Ssi, priority: Priority) -> IncomingCall {
    IncomingCall {
        call: CALL,
        communication: if called == GROUP {
            Communication::PointToMultipoint
        } else {
            Communication::PointToPoint
        },
        priority: priority.into(),
        service: Service::default(),
        caller: FAR.into(),
        called,
        grant: far_talks(),
        timeslot: Timeslot::Third,
    }
}

pub fn far_talks() -> Grant {
    Grant::ToAnother(FAR.into())
}

pub fn connect(grant: Grant) -> Downlink {
    Downlink::Connect {
        call: CALL,
        service: Service::default(),
        grant,
        timeslot: Timeslot::Third,
        is_owner: true,
    }
}

impl Site {
    pub fn new(
        kind: Kind,
        of_gateway: impl Fn(&mut GatewayConfig),
        of_radios: impl Fn(&mut RadioConfig),
    ) -> Self {
        let mut config = GatewayConfig::new(kind, GatewayAddress::new(5), MNI);
        config.groups = Some([GROUP].into());
        of_gateway(&mut config);
        let radios = RADIOS.map(|ssi| {
            let mut own = RadioConfig::new(Tsi { mni: MNI, ssi }, kind, config.address);
            own.group = Some(GROUP);
            of_radios(&mut own);
            // Each has a count of slots of its own, and so a timing of its own.
            Radio::new(own, Tick(ssi.get().into()))
        });
        let mut site = Self {
            kind,
            gateway: Gateway::new(config),
            radios,
            is_obliging: true,
            uplinks: Vec::new(),
            events: Default::default(),
            bursts: Vec::new(),
            relayed: Vec::new(),
            names: Vec::new(),
            latest: Vec::new(),
            path: Box::new(|_, _, burst| Some(burst.clone())),
        };
        site.down(Downlink::Registered);
        site
    }

    /// Starts again with other settings.
    pub fn rebuild(&mut self, of_gateway: impl Fn(&mut GatewayConfig), of_radios: impl Fn(&mut RadioConfig)) {
        *self = Self::new(self.kind, of_gateway, of_radios);
    }

    /// Until every radio is registered and the channel has been quiet for a while.
    pub fn settle(&mut self) -> Outcome {
        self.until("every radio's registration", |it| {
            it.radios.iter().all(|radio| radio.registration() == Registration::Accepted)
        })?;
        self.until_quiet()?;
        self.forget();
        self.names.clear();
        Ok(())
    }

    pub fn until_quiet(&mut self) -> Outcome {
        self.until("a quiet channel", |it| {
            it.gateway.call().is_none()
                && it.bursts.last().is_none_or(|(tick, ..)| it.gateway.now() - *tick > 80)
        })
    }

    pub fn forget(&mut self) {
        (self.uplinks, self.events, self.bursts, self.relayed) = Default::default();
    }

    /// Loses every burst with one of these messages from now on.
    pub fn lose(&mut self, names: &'static [&'static str]) {
        self.set_path(|_, _, burst| {
            (!burst.names().iter().any(|name| names.contains(name))).then(|| burst.clone())
        });
    }

    pub fn cut_off(&mut self, station: Station) {
        self.set_path(move |from, to, burst| (from != station && to != station).then(|| burst.clone()));
    }

    pub fn set_path(&mut self, path: impl FnMut(Station, Station, &Burst) -> Option<Burst> + Send + 'static) {
        self.path = Box::new(path);
    }

    pub fn down(&mut self, downlink: Downlink) {
        self.names.extend(downlink.name());
        self.gateway.handle_downlink(downlink);
        self.collect();
    }

    /// Through its bits.
    pub fn down_status(&mut self, status: &DownlinkStatus) {
        DownlinkStatus::decode(&status.encode())
            .into_iter()
            .for_each(|status| self.down(Downlink::MmStatus(status)));
    }

    fn collect(&mut self) {
        while let Some(uplink) = self.gateway.poll_uplink() {
            self.names.extend(uplink.name());
            match uplink {
                Uplink::Traffic(traffic) => self.relayed.push((self.gateway.now(), traffic)),
                Uplink::MmStatus(UplinkStatus::Start(..)) if self.is_obliging => {
                    self.down_status(&DownlinkStatus::StartAccepted(Addresses::default()))
                }
                Uplink::MmStatus(UplinkStatus::Add(_) | UplinkStatus::Remove(_)) if self.is_obliging => {
                    self.down_status(&DownlinkStatus::AddressesAccepted(Addresses::default()));
                }
                uplink => self.uplinks.push(uplink),
            }
        }
        for (radio, events) in self.radios.iter_mut().zip(&mut self.events) {
            events.extend(std::iter::from_fn(|| radio.poll_event()));
        }
    }

    pub fn run(&mut self, slots: u64) {
        for _ in 0..slots {
            let sent = run_slot(&mut self.gateway, &mut self.radios.each_mut(), &mut self.path);
            let now = self.gateway.now();
            for (station, burst) in sent {
                for name in burst.names() {
                    self.latest.retain(|(.., tick)| now - *tick <= 6);
                    if self.latest.iter().all(|(other, same, _)| (*other, *same) != (station, name)) {
                        self.names.push(name);
                    }
                    self.latest.push((station, name, now));
                }
                self.bursts.push((now, station, burst));
            }
            self.collect();
        }
    }

    /// Gives the slots that it took.
    pub fn time_until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) -> Outcome<u64> {
        let began = self.gateway.now();
        while !holds(self) {
            if self.gateway.now() - began > PATIENCE {
                let is_traffic = |event: &&Event| matches!(event, Event::Traffic(_));
                let events = self
                    .events
                    .each_ref()
                    .map(|own| own.iter().filter(|it| !is_traffic(it)).collect::<Vec<_>>());
                return Err(Stop::mismatch(
                    what,
                    format_args!("{:?} to the network, and {events:?} to the users", self.uplinks),
                ));
            }
            self.run(1);
        }
        Ok(self.gateway.now() - began)
    }

    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) -> Outcome {
        self.time_until(what, holds).map(drop)
    }

    /// The next message to the network must have this name.
    pub fn up(&mut self, name: &'static str) -> Outcome<Uplink> {
        self.until(name, |it| !it.uplinks.is_empty())?;
        let uplink = self.uplinks.remove(0);
        same("the message", uplink.name(), Some(name)).map(|()| uplink)
    }

    pub fn up_is(&mut self, expected: Uplink) -> Outcome {
        self.until(&format!("{expected:?}"), |it| !it.uplinks.is_empty())?;
        same("the message", self.uplinks.remove(0), expected)
    }

    /// Waits for an event, and takes it.
    pub fn sees(&mut self, radio: usize, event: Event) -> Outcome {
        self.until(&format!("{event:?} at radio {radio}"), |it| it.events[radio].contains(&event))?;
        let mut is_first = true;
        self.events[radio].retain(|other| *other != event || !std::mem::take(&mut is_first));
        Ok(())
    }

    /// Waits for the end of a reception, which must have brought exactly these bursts.
    pub fn hears(&mut self, radio: usize, talker: Ssi, spoken: &[Traffic]) -> Outcome {
        self.sees(radio, Event::ReceiveStarted(Some(talker)))?;
        self.sees(radio, Event::ReceiveEnded)?;
        let heard = self.events[radio].extract_if(.., |event| matches!(event, Event::Traffic(_)));
        let heard: Vec<_> = heard
            .filter_map(|event| if let Event::Traffic(it) = event { Some(it.0[0]) } else { None })
            .collect();
        same("the bursts", heard, spoken.iter().map(|it| it.0[0]).collect())
    }

    pub fn network_heard(&mut self, spoken: &[Traffic]) -> Outcome {
        let heard: Vec<_> = self.relayed.drain(..).map(|(_, traffic)| traffic.0[0]).collect();
        same("the relayed bursts", heard, spoken.iter().map(|it| it.0[0]).collect())
    }

    /// These messages have crossed in this order, perhaps with others between.
    pub fn crossed(&self, sequence: &str) -> Outcome {
        let mut names = self.names.iter();
        match sequence.split(", ").all(|wanted| names.any(|name| *name == wanted)) {
            true => Ok(()),
            false => Err(Stop::mismatch(sequence, self.names.join(", "))),
        }
    }

    pub fn count(&self, name: &str) -> usize {
        self.names.iter().filter(|other| **other == name).count()
    }

    /// Up to and including the next slot with this place on the trunked downlink.
    pub fn run_to(&mut self, frame: u8, slot: u8) {
        self.run(1);
        while Some(Position::of(self.gateway.now())) != Position::new(frame, slot) {
            self.run(1);
        }
    }

    /// One burst in each traffic slot of the downlink. Gives when each came.
    pub fn far_says(&mut self, spoken: &[Traffic]) -> Vec<Tick> {
        let say = |traffic: &Traffic| {
            self.run(1);
            while Position::of(self.gateway.now()).slot() != 3
                || Position::of(self.gateway.now()).frame() == 18
            {
                self.run(1);
            }
            self.down(Downlink::Traffic(*traffic));
            self.gateway.now()
        };
        spoken.iter().map(say).collect()
    }

    pub fn radio_says(&mut self, radio: usize, spoken: &[Traffic]) {
        spoken.iter().for_each(|traffic| self.radios[radio].speak(*traffic));
        self.radios[radio].release();
    }

    /// A group call in which the trunked side talks.
    pub fn far_calls_group(&mut self, priority: Priority) -> Outcome {
        self.down(Downlink::Setup(offer(GROUP, priority)));
        self.until("the reception", |it| {
            it.events.iter().all(|own| own.contains(&Event::ReceiveStarted(Some(FAR.ssi))))
        })?;
        self.run(12);
        Ok(())
    }

    /// The same, after the talker has finished.
    pub fn reserved_group_call(&mut self) -> Outcome {
        self.far_calls_group(Priority::Normal)?;
        self.down(Downlink::TxCeased(CALL));
        self.hears(0, FAR.ssi, &[])?;
        self.run(12);
        self.forget();
        Ok(())
    }

    /// A group call in which the first radio is master.
    pub fn radio_calls_group(&mut self, priority: Priority) -> Outcome {
        self.radios[0].press(priority);
        self.up("U-SETUP")?;
        self.down(connect(Grant::Granted));
        self.sees(0, Event::Granted)?;
        self.sees(1, Event::ReceiveStarted(Some(RADIOS[0])))?;
        self.run(16);
        Ok(())
    }

    /// An individual call to the first radio, up to the network's through-connection.
    pub fn far_calls_radio(&mut self, grant: Grant) -> Outcome {
        self.down(Downlink::Setup(offer(RADIOS[0], Priority::Normal)));
        self.up_is(Uplink::Connect(CALL, Service::default()))?;
        self.down(Downlink::ConnectAcknowledge { call: CALL, grant, timeslot: Timeslot::Third });
        self.sees(0, Event::Connected(Some(FAR.ssi), Priority::Normal))
    }

    /// The gateway is free again, and carries a new call.
    pub fn recovers(&mut self) -> Outcome {
        self.lose(&[]);
        self.radios.iter_mut().for_each(Radio::release);
        self.until_quiet()?;
        self.run(7 * SECOND);
        self.forget();
        self.radio_calls_group(Priority::Normal)
    }
}

pub fn within<T: PartialOrd + Debug>(what: &str, came: T, range: std::ops::RangeInclusive<T>) -> Outcome {
    if range.contains(&came) {
        Ok(())
    } else {
        Err(Stop::mismatch(format_args!("{what} in {range:?}"), format_args!("{came:?}")))
    }
}
