//! Finds what a case needs in the peer's configuration, or says why the case must be skipped.

use r6dc_r6::i3::{Access, GateId, GateInfo, HandlerInfo, Service, TrunkId, TrunkKind};
use r6dc_tetrapol::{Address, GroupCall, GroupId, Talkgroup};

use super::{
    bench::Bench,
    radios::{Radio, Radios},
};
use crate::case::{Outcome, Stop};

fn first<T, const N: usize>(items: impl IntoIterator<Item = T>, what: &str) -> Outcome<[T; N]> {
    let items: Vec<_> = items.into_iter().take(N).collect();
    items
        .try_into()
        .map_err(|found: Vec<_>| Stop::skip(format!("it needs {N} {what}, and there are {}", found.len())))
}

impl Bench {
    pub fn gate(&self, gate: GateId) -> Outcome<GateInfo> {
        let known = self.site.borrow().gates.get(&gate).cloned();
        known.ok_or_else(|| Stop::mismatch("a gate of the configuration", format_args!("gate {gate}")))
    }

    pub fn handler(&self, gate: GateId) -> Outcome<HandlerInfo> {
        let trunk = self.gate(gate)?.trunk;
        let known = self.site.borrow().handler_of(trunk).cloned();
        known.ok_or_else(|| Stop::mismatch(format_args!("a handler for trunk {trunk}"), "none"))
    }

    /// The usable gates of the trunk of this kind that carries the most services.
    fn gates_of(&self, kind: TrunkKind, access: Access) -> Vec<GateId> {
        let site = &self.found;
        let gates = |trunk| self.usable.iter().copied().filter(move |gate| site.gates[gate].trunk == trunk);
        let trunks = site.trunks.values().rev().filter(|trunk| {
            trunk.kind == kind
                && trunk.services.contains(&Service::Private)
                && site.handler_of(trunk.id).is_some_and(|handler| handler.access == access)
        });
        let best = trunks.max_by_key(|trunk| (gates(trunk.id).next().is_some(), trunk.services.len()));
        best.map(|trunk| gates(trunk.id).collect()).unwrap_or_default()
    }

    pub fn gates<const N: usize>(&self) -> Outcome<[GateId; N]> {
        first(self.gates_of(TrunkKind::Trunk, Access::Line), "free line gates in a pool")
    }

    pub fn radio_gates<const N: usize>(&self) -> Outcome<[GateId; N]> {
        first(self.gates_of(TrunkKind::Trunk, Access::Radio), "free radio gates in a pool")
    }

    /// A gate that can be called by its own address.
    pub fn terminal(&self) -> Outcome<(GateId, Address)> {
        let [gate] =
            first(self.gates_of(TrunkKind::Terminal, Access::Line), "free gate of the terminal kind")?;
        Ok((gate, self.gate(gate)?.address))
    }

    /// The trunk of [`Self::gates`].
    pub fn trunk(&self) -> Outcome<TrunkId> {
        let [gate] = self.gates()?;
        Ok(self.gate(gate)?.trunk)
    }

    pub fn talkgroups<const N: usize>(&self) -> Outcome<[Talkgroup; N]> {
        first(self.found.talkgroups(self.trunk()?), "listed talkgroups")
    }

    pub fn group_calls<const N: usize>(&self) -> Outcome<[GroupCall; N]> {
        Ok(self.talkgroups()?.map(GroupCall::Talkgroup))
    }

    /// A talkgroup on a listed coverage, to which the trunk has no right.
    pub fn unlisted_talkgroup(&self) -> Outcome<Talkgroup> {
        let ([listed], all) = (self.talkgroups()?, self.found.talkgroups(self.trunk()?));
        let unused =
            (1..3000).rev().filter_map(GroupId::new).filter(|&id| all.iter().all(|it| it.group != id));
        first(unused, "unused group number").map(|[group]| Talkgroup { group, ..listed })
    }

    pub fn unknown_gate(&self) -> Outcome<GateId> {
        let unused =
            (1..=u16::MAX).rev().filter_map(GateId::new).filter(|id| !self.found.gates.contains_key(id));
        first(unused, "unused gate number").map(|[gate]| gate)
    }

    pub fn unknown_trunk(&self) -> Outcome<TrunkId> {
        let unused =
            (1..=u16::MAX).rev().filter_map(TrunkId::new).filter(|id| !self.found.trunks.contains_key(id));
        first(unused, "unused trunk number").map(|[trunk]| trunk)
    }

    /// An address of the gates' own network that we take to be nobody's.
    pub fn nobody(&self) -> Outcome<Address> {
        let [gate] = self.gates()?;
        let network = u32::from(self.gate(gate)?.address.base_network());
        first(Address::new(network * 1_000_000 + 499_876), "unused address").map(|[address]| address)
    }

    pub fn sim(&self) -> Outcome<Radios> {
        self.radios.clone().ok_or_else(|| Stop::skip("it needs the simulator: give --sim-url and --token"))
    }

    /// Radios that have the first listed talkgroup selected.
    pub fn radios<const N: usize>(&mut self) -> Outcome<[Address; N]> {
        let (sim, [talkgroup]) = (self.sim()?, self.talkgroups()?);
        let members = sim.all.iter().filter(|radio| radio.talkgroup == Some(talkgroup));
        let radios =
            first(members.map(|radio| radio.address), &format!("radios on talkgroup {}", talkgroup.group))?;
        self.used_radios.extend(radios);
        Ok(radios)
    }

    /// The first radio of a service, or with `"PABX"` the gateway.
    pub fn radio_of(&mut self, service: &str) -> Outcome<Radio> {
        let kind = |radio: &Radio| if radio.pabx { service == "PABX" } else { radio.service == service };
        let members = self.sim()?.all.into_iter().filter(kind);
        let [radio] = first(members, &format!("{service} radio"))?;
        self.used_radios.insert(radio.address);
        Ok(radio)
    }

    /// For a case that changes a setting which R6 cannot read, and so cannot put back.
    pub fn may_overwrite(&self, setting: &str) -> Outcome {
        if self.options.overwrite_settings {
            return Ok(());
        }
        Err(Stop::skip(format!(
            "it overwrites {setting}, which R6 cannot read back: give --overwrite-settings"
        )))
    }
}
