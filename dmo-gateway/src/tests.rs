//! Random users and a random network on a channel that loses and damages bursts.

use fastrand::Rng;

use crate::{message::*, trunked::*, *};

const MNI: Mni = Mni::new(1);
const GROUP: Ssi = Ssi::new(9);
const FAR: Tsi = Tsi { mni: MNI, ssi: Ssi::new(500) };
const SECOND: usize = 71;

struct Site {
    gateway: Gateway,
    radios: [Radio; 3],
    random: Rng,
    /// Percentages of the bursts.
    lost: u8,
    damaged: u8,
    call: CallId,
    /// Whether the network has given the gateway the floor.
    is_granted: bool,
    relayed: usize,
    events: [Vec<Event>; 3],
}

impl Site {
    fn new(seed: u64) -> Self {
        let kind = [Kind::Gate, Kind::Repeater1A, Kind::Repeater1B][seed as usize % 3];
        let config = GatewayConfig { seed, ..GatewayConfig::new(kind, GatewayAddress::new(1), MNI) };
        let radios = [1, 2, 3].map(|ssi| {
            let own = RadioConfig::new(Tsi { mni: MNI, ssi: Ssi::new(ssi) }, kind, config.address);
            Radio::new(
                RadioConfig { group: Some(GROUP), seed: seed << 2 | u64::from(ssi), ..own },
                Tick(ssi.into()),
            )
        });
        let mut gateway = Gateway::new(config);
        gateway.handle_downlink(Downlink::Registered);
        let (random, events) = (Rng::with_seed(seed), Default::default());
        Self {
            gateway,
            radios,
            random,
            lost: 0,
            damaged: 0,
            call: CallId(0),
            is_granted: false,
            relayed: 0,
            events,
        }
    }

    fn run(&mut self, slots: usize) {
        for _ in 0..slots {
            run_slot(&mut self.gateway, &mut self.radios.each_mut(), |_, _, burst| {
                let mut burst = burst.clone();
                if let Some(bits) = burst.signalling_mut().filter(|_| self.random.u8(..100) < self.damaged) {
                    (0..1 << self.random.u8(..5)).for_each(|_| bits.flip(self.random.usize(..200)));
                    bits.truncate(self.random.usize(..2000));
                }
                (self.random.u8(..100) >= self.lost).then_some(burst)
            });
            while let Some(uplink) = self.gateway.poll_uplink() {
                self.answer(uplink).into_iter().for_each(|answer| self.gateway.handle_downlink(answer));
            }
            for (radio, events) in self.radios.iter_mut().zip(&mut self.events) {
                events.extend(std::iter::from_fn(|| radio.poll_event()));
            }
        }
    }

    fn answer(&mut self, uplink: Uplink) -> Option<Downlink> {
        let (service, grant, timeslot) = (Service::default(), Grant::Granted, Timeslot::Second);
        self.is_granted = match uplink {
            Uplink::Setup(_) | Uplink::TxDemand { .. } => true,
            Uplink::TxCeased(_) => false,
            _ => self.is_granted,
        };
        Some(match uplink {
            Uplink::Setup(_) => {
                Downlink::Connect { call: self.new_call(), service, grant, timeslot, is_owner: true }
            }
            Uplink::Connect(call, _) => {
                Downlink::ConnectAcknowledge { call, grant: Grant::NotGranted, timeslot }
            }
            Uplink::TxDemand { call, .. } => Downlink::TxGranted(call, grant),
            Uplink::Disconnect(call, cause) => Downlink::Release(call, cause),
            Uplink::Traffic(_) => {
                self.relayed += 1;
                return None;
            }
            _ => return None,
        })
    }

    fn new_call(&mut self) -> CallId {
        self.call.0 += 1;
        self.call
    }

    fn act(&mut self) {
        let (radio, call, content) =
            (self.random.usize(..3), self.call, Content::Data32(self.random.u32(..)));
        let priority = Priority::from(CallPriority(self.random.u8(..16)));
        let (identity, far) = (self.radios[radio].config().identity.ssi, Grant::ToAnother(FAR.into()));
        let long = Content::Variable(UserData::new(Bits::from_octets(&[self.random.u8(..); 100])).unwrap());
        let downlink = match self.random.u8(..22) {
            0..3 => return self.radios[radio].press(priority),
            3..6 => return self.radios[radio].release(),
            6 => return self.radios[radio].dial(Dial { called: FAR, external: None, priority }),
            7 => return self.radios[radio].hang_up(),
            8 => {
                return self.radios[radio].send(OutgoingData {
                    to: FAR.ssi,
                    content,
                    priority,
                    is_acknowledged: true,
                });
            }
            9 => {
                return self.radios[radio].send(OutgoingData {
                    to: GROUP,
                    content: long,
                    priority,
                    is_acknowledged: false,
                });
            }
            10 => return self.gateway.solicit(Frames(36), AccessParameter::new(2)),
            11 => Downlink::MmStatus(DownlinkStatus::Remove(Addresses::first_of([identity]))),
            12 => Downlink::Data(IncomingData {
                from: FAR.into(),
                to: identity,
                is_for_group: false,
                content: long,
            }),
            13 => Downlink::TxGranted(call, far),
            14 => Downlink::TxInterrupt(call, far),
            15 => Downlink::TxCeased(call),
            16 => Downlink::TxWait(call),
            17 => Downlink::TxContinue(call, true),
            18 => Downlink::Release(Some(call), ReleaseCause::ByUser),
            19 => Downlink::Traffic(Traffic([1; 54])),
            kind => Downlink::Setup(IncomingCall {
                call: self.new_call(),
                communication: if kind == 20 {
                    Communication::PointToMultipoint
                } else {
                    Communication::PointToPoint
                },
                priority: priority.into(),
                service: Service::default(),
                caller: FAR.into(),
                called: if kind == 20 { GROUP } else { identity },
                grant: far,
                timeslot: Timeslot::Fourth,
            }),
        };
        self.gateway.handle_downlink(downlink);
    }

    /// The users let go, and the network ends whatever call there is.
    fn calm_down(&mut self) {
        (self.lost, self.damaged) = (0, 0);
        for _ in 0..60 {
            self.radios.iter_mut().for_each(Radio::release);
            self.radios.iter_mut().for_each(Radio::hang_up);
            if let Some(call) = self.gateway.call() {
                self.gateway.handle_downlink(Downlink::Release(call.id, ReleaseCause::ByNetwork));
            }
            self.run(SECOND);
        }
        self.gateway.change_label();
        // Registrations that keep colliding wait for the next presence signal.
        self.run(40 * SECOND);
        (self.events, self.relayed) = Default::default();
    }
}

#[test]
fn no_storm_of_lost_and_damaged_bursts_wedges_the_gateway_or_a_radio() {
    let seeds = std::env::var("R6DC_TEST_SEEDS").map_or(45, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut site = Site::new(seed);
        (site.lost, site.damaged) = [(0, 0), (20, 0), (70, 0), (0, 30), (30, 90)][seed as usize % 5];
        for _ in 0..120 {
            site.act();
            let pause = site.random.usize(..SECOND);
            site.run(pause);
        }
        site.calm_down();
        assert_eq!((site.gateway.call(), site.gateway.unsent()), (None, 0), "seed {seed}");
        assert_eq!(site.gateway.registrations().count(), 3, "seed {seed}");

        for talker in 0..3 {
            site.radios[talker].press(Priority::Normal);
            site.run(2 * SECOND);
            (0..5).for_each(|_| site.radios[talker].speak(Traffic([2; 54])));
            site.radios[talker].release();
            site.run(SECOND);
        }
        let heard =
            site.events.each_ref().map(|own| own.iter().filter(|it| matches!(it, Event::Traffic(_))).count());
        assert_eq!((site.relayed, heard, site.is_granted), (15, [10; 3], false), "seed {seed}");
    }
}

#[test]
fn a_timer_out_of_its_range_is_named() {
    assert_eq!((RadioTimers::default().validate(), GatewayTimers::default().validate()), (Ok(()), Ok(())));
    for (timers, name) in [
        (GatewayTimers { dt361: Seconds(f64::NAN), ..GatewayTimers::default() }, "dt361"),
        (GatewayTimers { dn232: Count(5), ..GatewayTimers::default() }, "dn232"),
        (GatewayTimers { dn264: Frames(9), ..GatewayTimers::default() }, "dn264"),
    ] {
        assert_eq!(timers.validate().unwrap_err().name, name);
    }
}
