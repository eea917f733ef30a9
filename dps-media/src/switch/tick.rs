//! The 20 ms tick. It visits only the channels on which something is happening.

use std::time::Instant;

use super::Switch;
use crate::channel::Fabric;

/// A channel is visited this many ticks longer, so that its jitter buffer sees the spurt end.
const LINGER: u8 = 10;

impl Switch {
    pub(super) fn wake(&mut self, slot: usize) {
        if std::mem::replace(&mut self.channels[slot].ticks_left, LINGER) == 0 {
            self.awake.push(slot);
        }
    }

    pub(super) fn tick(&mut self, now: Instant) {
        // A patch may wake more channels on the way.
        let mut index = 0;
        while let Some(&slot) = self.awake.get(index) {
            self.tick_channel(now, slot);
            index += 1;
        }
        let Fabric { mixer, out, audience, settings, .. } = &mut self.fabric;
        audience.finish_tick(now, settings.grant_timeout.get() + settings.talker_timeout.get(), mixer);
        self.forwards.tick(|channel| mixer.sounded(self.merges.get(channel).unwrap_or(channel)), out);
        mixer.finish_tick(now, out);
        self.rest_channels(now);
        // After the voice, which makes a keep-alive needless.
        for (_, line) in &mut self.fabric.lines {
            line.tick(now, &mut self.fabric.out);
        }
    }

    /// Moves one frame each way.
    fn tick_channel(&mut self, now: Instant, slot: usize) {
        let bridge = self.channels[slot].bridge;
        let reception_over = self.channels[slot].receive(now, &mut self.fabric);
        if let Some(bridge) = bridge {
            self.relay_reception(now, bridge, slot);
        }
        let channel = &mut self.channels[slot];
        if reception_over {
            channel.end_reception(&mut self.fabric);
        }
        channel.close_if_removed(now, &mut self.fabric);
        channel.follow(now, &mut self.fabric);
        channel.expire(now, &mut self.fabric);
        channel.follow(now, &mut self.fabric);
        let talker = channel.presses.front().filter(|press| press.is_granted() && !press.is_spent);
        let talker = talker.and_then(|press| press.position());
        if let Some(bridge) = bridge {
            self.review_turn(now, bridge);
        }
        match bridge.zip(talker) {
            None => drop(self.channels[slot].transmit(now, &mut self.fabric)),
            Some((bridge, position)) => {
                if self.claim_turn(now, bridge, slot, position)
                    && let Some(spoken) = self.channels[slot].transmit(now, &mut self.fabric)
                {
                    self.relay(now, bridge, slot, &spoken);
                }
            }
        }
    }

    /// Lets go of the members and channels that have finished.
    fn rest_channels(&mut self, now: Instant) {
        for index in (0..self.awake.len()).rev() {
            let slot = self.awake[index];
            if self.channels[slot].has_idle_member {
                self.settle(now, slot);
            }
            let channel = &mut self.channels[slot];
            channel.ticks_left = if channel.is_busy() { LINGER } else { channel.ticks_left - 1 };
            if channel.ticks_left == 0 {
                self.awake.swap_remove(index);
                self.settle(now, slot);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use r6dc_r6::i1::FRAME_PERIOD;

    use super::*;
    use crate::{Order, Request, Settings};

    #[test]
    fn idle_channels_are_not_visited_and_unused_ones_are_freed() {
        let mut now = Instant::now();
        let mut switch = Switch::new(now, Settings::default(), 1);
        let position = switch.open_position("desk".into());
        for port in 1..=100 {
            let channel = crate::ChannelId::from(port.to_string());
            switch.handle_order(
                now,
                Order::Route { channel: channel.clone(), gate: ([127, 0, 0, 1], port).into(), call: None },
            );
            switch.handle_request(now, position, Request::Monitor { channel, on: true });
        }
        switch.handle_order(now, Order::Patch { id: "p".into(), channels: vec!["1".into(), "other".into()] });
        switch.handle_order(now, Order::Patch { id: "p".into(), channels: Vec::new() });
        switch.handle_request(now, position, Request::Ptt { channel: "7".into(), on: true });
        now += FRAME_PERIOD * u32::from(LINGER);
        switch.handle_timeout(now);
        assert_eq!(switch.awake, [switch.channel_slots["7"]]);
        assert_eq!(switch.channels.len(), 100);
    }
}
