//! The `[[step]]` tables.

use std::time::Duration;

use r6dc_service::Seconds;
use r6dc_swmi::{Action, CodedSpeech, Fault, network::Operation, wav};
use r6dc_tetrapol::Address;
use serde::Deserialize;
use serde_json::{Value, json};
use toml::Spanned;

use super::{Scenario, ScenarioError, Source, Wavs};

#[derive(Debug)]
pub(crate) struct Step {
    pub at: Duration,
    pub line: usize,
    pub summary: String,
    pub deed: Deed,
}

#[derive(Debug)]
pub(crate) enum Deed {
    Radio(Address, Vec<Action>),
    Fault(Fault, Duration),
    Operator(Operation),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StepTable {
    at: Spanned<f64>,
    radio: Option<Spanned<Address>>,
    r#do: Option<Spanned<String>>,
    with: Option<Spanned<Value>>,
    fault: Option<Spanned<Value>>,
    operator: Option<Spanned<Value>>,
}

#[derive(Deserialize)]
struct TimedFault {
    seconds: Seconds,
    #[serde(flatten)]
    fault: Fault,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Talk {
    wav: Option<String>,
    clip: Option<usize>,
}

pub(super) fn read(
    table: Spanned<StepTable>,
    source: &Source,
    scenario: &Scenario,
    wavs: &Wavs,
) -> Result<Step, ScenarioError> {
    let (span, table) = (table.span(), table.into_inner());
    let at = source.moment(&table.at, scenario.length)?;
    let kind = |value: &Spanned<Value>| value.get_ref()["kind"].as_str().unwrap_or_default().to_owned();
    let (summary, deed) = match table {
        StepTable { radio: Some(radio), r#do: Some(button), with, fault: None, operator: None, .. } => {
            let (address, name) = (*radio.get_ref(), button.get_ref().as_str());
            if !scenario.has_radio(address) {
                return Err(source.error(radio.span(), format!("there is no simulated radio {address}")));
            }
            let (place, body) =
                with.map_or((button.span(), json!({})), |with| (with.span(), with.into_inner()));
            let actions = if name == "talk" {
                Some(talk(body, address, scenario, wavs))
            } else {
                Action::parse(name, body)
            };
            let unknown =
                || format!("a radio cannot {name:?}; choose from talk, {}", Action::BUTTONS.join(", "));
            let actions = actions.ok_or_else(|| source.error(button.span(), unknown()))?;
            (
                format!("{address} {name}"),
                Deed::Radio(address, actions.map_err(|problem| source.error(place, problem))?),
            )
        }
        StepTable { radio: None, r#do: None, with: None, fault: Some(fault), operator: None, .. } => {
            let deed = read_fault(fault.get_ref(), scenario)
                .map_err(|problem| source.error(fault.span(), problem))?;
            (format!("fault {}", kind(&fault)), deed)
        }
        StepTable { radio: None, r#do: None, with: None, fault: None, operator: Some(operator), .. } => {
            let operation = Operation::deserialize(operator.get_ref())
                .map_err(|error| source.error(operator.span(), error))?;
            operation
                .check(&scenario.network.network)
                .map_err(|error| source.error(operator.span(), error))?;
            (format!("operator {}", kind(&operator)), Deed::Operator(operation))
        }
        _ => return Err(source.error(span, "a step has either `radio` with `do`, or `fault`, or `operator`")),
    };
    Ok(Step { at, line: source.line(&span), summary, deed })
}

fn talk(body: Value, address: Address, scenario: &Scenario, wavs: &Wavs) -> Result<Vec<Action>, String> {
    let speech = match Talk::deserialize(body).map_err(|error| error.to_string())? {
        Talk { wav: Some(name), clip: None } => {
            let file = wavs(&name).map_err(|error| format!("cannot read {name}: {error}"))?;
            CodedSpeech::new(&wav::read(&file).map_err(|error| format!("{name}: {error}"))?)
        }
        Talk { wav: None, clip } => {
            let radio =
                scenario.network.radios.iter().find(|range| range.addresses().any(|it| it == address));
            let index = clip.unwrap_or(1).wrapping_sub(1);
            CodedSpeech::new(
                radio.and_then(|radio| radio.service.clips().nth(index)).ok_or("`clip` is 1 to 5")?,
            )
        }
        _ => return Err("give `wav` or `clip`, not both".into()),
    };
    Ok(vec![Action::TalkCoded(speech)])
}

fn read_fault(table: &Value, scenario: &Scenario) -> Result<Deed, String> {
    let TimedFault { seconds, fault } = TimedFault::deserialize(table).map_err(|error| error.to_string())?;
    fault.check(&scenario.network.network).map_err(|error| error.to_string())?;
    let has_gate =
        |gate: u16| scenario.dac.gates.iter().any(|run| gate.wrapping_sub(run.first_id.get()) < run.count);
    match fault.gate().filter(|gate| !has_gate(*gate)) {
        Some(gate) => Err(format!("the DAC has no gate {gate}")),
        None if fault == (Fault::PositionsDown {}) => {
            Err("the positions are beyond a scenario's reach".into())
        }
        None => Ok(Deed::Fault(fault, seconds.get())),
    }
}
