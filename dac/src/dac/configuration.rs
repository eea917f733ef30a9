//! Questions about the configuration (5.5.3.1), and moves of radio gates (5.5.3.2).

use std::{collections::BTreeSet, time::Instant};

use r6dc_r6::i3::{
    Access, Cause, ConfigObject, ConfigQuery, DacMessage, GateId, GateInfo, HandlerId, ObjectClass, TrunkId,
    TrunkInfo, TrunkKind,
};

use super::Dac;
use crate::gate::Gate;

const DAC_NUMBER: u16 = 1;

impl Dac {
    pub(super) fn answer_query(&mut self, query: ConfigQuery) -> Result<(), Cause> {
        let objects = self.find(query)?;
        self.out.send(DacMessage::ConfigurationInd { query: Some(query), objects });
        Ok(())
    }

    /// Moves all of `gates`, or none.
    pub(super) fn move_gates(
        &mut self,
        now: Instant,
        trunk: TrunkId,
        gates: Vec<GateId>,
    ) -> Result<(), Cause> {
        let gates = BTreeSet::from_iter(gates);
        let infos = gates.iter().map(|gate| Some(self.gates.get(gate)?.info().clone()));
        let infos: Vec<_> = infos.collect::<Option<_>>().ok_or(Cause::UnknownObject)?;
        let target = self.trunks.get(&trunk).ok_or(Cause::UnknownObject)?;
        if infos.is_empty() || !self.is_radio(trunk) || !infos.iter().all(|info| self.is_radio(info.trunk)) {
            return Err(Cause::BadParameter);
        }
        if target.info.kind == TrunkKind::Terminal && target.gates.union(&gates).count() > 1 {
            return Err(Cause::InvalidConfiguration);
        }
        let query =
            ConfigQuery { parent_class: ObjectClass::Trunk, parent: trunk.get(), class: ObjectClass::Gate };
        let objects =
            infos.iter().map(|info| ConfigObject::Gate(GateInfo { trunk, ..info.clone() })).collect();
        self.out.send(DacMessage::ConfigurationInd { query: Some(query), objects });
        for info in infos.iter().filter(|info| info.trunk != trunk) {
            self.with_gate(now, info.id, |gate, cx| gate.leave_for(cx, trunk));
            self.with_gate(now, info.id, Gate::arrive);
            self.memory.update(info.id, |kept| kept.trunk = Some(trunk));
        }
        Ok(())
    }

    fn is_radio(&self, trunk: TrunkId) -> bool {
        let handler = self.trunks.get(&trunk).and_then(|trunk| self.handlers.get(&trunk.info.handler));
        handler.is_some_and(|handler| handler.info.access == Access::Radio)
    }

    fn find(&self, query: ConfigQuery) -> Result<Vec<ConfigObject>, Cause> {
        let parent = self.object(query.parent_class, query.parent).ok_or(Cause::UnknownObject)?;
        Ok(match (parent, query.class) {
            (itself, class) if class == query.parent_class => vec![itself],
            (ConfigObject::Dac(_), ObjectClass::Handler) => {
                self.handlers.values().map(|handler| ConfigObject::Handler(handler.info.clone())).collect()
            }
            (ConfigObject::Dac(_), ObjectClass::Organisation) => {
                self.organisations.iter().cloned().map(ConfigObject::Organisation).collect()
            }
            (ConfigObject::Handler(handler), ObjectClass::Trunk) => {
                self.trunks_where(|trunk| trunk.handler == handler.id)
            }
            (ConfigObject::Organisation(organisation), ObjectClass::Trunk) => {
                self.trunks_where(|trunk| trunk.organisation == organisation.id)
            }
            (ConfigObject::Trunk(trunk), ObjectClass::Gate) => {
                let gates = self.trunks.get(&trunk.id).into_iter().flat_map(|trunk| &trunk.gates);
                gates.filter_map(|gate| self.object(ObjectClass::Gate, gate.get())).collect()
            }
            _ => return Err(Cause::BadParameter),
        })
    }

    fn object(&self, class: ObjectClass, number: u16) -> Option<ConfigObject> {
        Some(match class {
            ObjectClass::Dac => (number == DAC_NUMBER).then(|| ConfigObject::Dac(self.info.clone()))?,
            ObjectClass::Handler => {
                ConfigObject::Handler(self.handlers.get(&HandlerId::new(number)?)?.info.clone())
            }
            ObjectClass::Organisation => ConfigObject::Organisation(
                self.organisations.iter().find(|info| info.id.get() == number)?.clone(),
            ),
            ObjectClass::Trunk => ConfigObject::Trunk(self.trunks.get(&TrunkId::new(number)?)?.info.clone()),
            ObjectClass::Gate => ConfigObject::Gate(self.gates.get(&GateId::new(number)?)?.info().clone()),
        })
    }

    fn trunks_where(&self, wanted: impl Fn(&TrunkInfo) -> bool) -> Vec<ConfigObject> {
        let trunks = self.trunks.values().map(|trunk| &trunk.info);
        trunks.filter(|trunk| wanted(trunk)).cloned().map(ConfigObject::Trunk).collect()
    }
}
