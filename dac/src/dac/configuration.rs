//! Questions about the configuration (5.5.3.1).

use r6dc_r6::i3::{
    Cause, ConfigObject, ConfigQuery, DacMessage, GateId, HandlerId, ObjectClass, TrunkId, TrunkInfo,
};

use super::Dac;

const DAC_NUMBER: u16 = 1;

impl Dac {
    pub(super) fn answer_query(&self, query: ConfigQuery) -> DacMessage {
        match self.find(query) {
            Ok(objects) => DacMessage::ConfigurationInd { query: Some(query), objects },
            Err(cause) => DacMessage::ConfigurationAck { cause },
        }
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
