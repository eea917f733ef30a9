//! How the gate's terminal reaches the network. A radio gate's line stands in for its antenna.

use r6dc_air::{
    bearer::{
        Downlink, Uplink,
        radio::{Mobile, RadioTimers},
    },
    terminal::{Access, Role, Terminal, TerminalConfig},
};
use r6dc_r6::i3::GateInfo;
use r6dc_tetrapol::TransmitPriority;

use super::{Context, Gate};
use crate::handler::Handler;

pub(super) fn new_terminal(info: &GateInfo, handler: &Handler, ptt_priority: TransmitPriority) -> Terminal {
    let mut config = match handler.bearer {
        Access::Line => TerminalConfig::new(info.address, handler.info.cell),
        Access::Radio => TerminalConfig::on_radio(info.address, handler.info.cell),
    };
    config.role = Role::Gate;
    config.transmit_priority = ptt_priority;
    config.forwarded_to = info.forwarded_to;
    Terminal::new(config)
}

impl Gate {
    pub fn handle_downlink(&mut self, cx: &mut Context, downlink: Downlink) {
        match (&mut self.mobile, downlink) {
            (Some(mobile), Downlink::Air(airwaves)) => {
                let bits = mobile.tuned().and_then(|channel| airwaves.on(channel));
                mobile.receive(airwaves.slot, airwaves.band, bits);
                while let Some(downlink) = mobile.poll_downlink() {
                    self.terminal.handle_downlink(cx.now, downlink);
                }
                self.settle(cx);
                let burst = self.mobile.as_mut().and_then(Mobile::transmit);
                cx.out.uplinks.extend(burst.map(|burst| (self.info.id, Uplink::Air(burst))));
            }
            (Some(_), _) => {}
            (None, downlink) => self.terminal.handle_downlink(cx.now, downlink),
        }
    }

    pub(super) fn send_uplinks(&mut self, cx: &mut Context) {
        while let Some(uplink) = self.terminal.poll_transmit() {
            if let (Uplink::Attach(cell), Access::Radio) = (&uplink, cx.handler.bearer) {
                let seed = u64::from(self.ssrc) << 32 | u64::from(self.info.address.get());
                self.mobile = Some(Mobile::new(RadioTimers::default(), seed));
                cx.out.uplinks.push_back((self.info.id, Uplink::Listen(*cell)));
            }
            match &mut self.mobile {
                Some(mobile) => mobile.handle_uplink(uplink),
                None => cx.out.uplinks.push_back((self.info.id, uplink)),
            }
        }
    }
}
