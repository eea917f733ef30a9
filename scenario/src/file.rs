//! Reading a scenario file. Every error names its line.

mod expectations;
mod steps;

use std::{fs, io, ops::Range, path::Path, time::Duration};

use r6dc_service::{
    Seconds, Token,
    config::{self, ConfigError, Validate},
};
use r6dc_swmi::{
    Config, RadioConfig,
    network::{CellConfig, NetworkConfig},
};
use r6dc_tetrapol::Address;
use serde::Deserialize;
use toml::Spanned;

pub(crate) use self::steps::{Deed, Step};
use self::{expectations::ExpectationTable, steps::StepTable};
use crate::{desk::Dispatcher, expectation::Expectation, load::Load};

/// The longest scenario, in seconds.
const LONGEST: f64 = 31.0 * 86_400.0;

type Wavs<'a> = dyn Fn(&str) -> io::Result<Vec<u8>> + 'a;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ScenarioError {
    #[error(transparent)]
    Text(#[from] ConfigError),
    #[error("line {line}: {problem}")]
    Invalid { line: usize, problem: String },
    #[error("{0}")]
    Run(String),
}

/// A scenario that has passed every check that needs no run.
#[derive(Debug)]
pub struct Scenario {
    pub(crate) name: String,
    pub(crate) length: Duration,
    pub(crate) network: Config,
    pub(crate) dac: r6dc_dac::Config,
    pub(crate) dispatcher: Dispatcher,
    pub(crate) load: Load,
    /// In order of time.
    pub(crate) steps: Vec<Step>,
    pub(crate) expectations: Vec<Expectation>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    seconds: Spanned<Seconds>,
    #[serde(default)]
    seed: u64,
    /// Whether the radios converse as in the demo.
    #[serde(default)]
    chatter: bool,
    centre: Option<Spanned<Address>>,
    gates: Option<Spanned<u16>>,
    network: Option<Spanned<NetworkConfig>>,
    #[serde(default, rename = "cell")]
    cells: Vec<Spanned<CellConfig>>,
    #[serde(default, rename = "radio")]
    radios: Vec<Spanned<RadioConfig>>,
    dac: Option<Spanned<r6dc_dac::Config>>,
    dispatcher: Option<Spanned<Dispatcher>>,
    load: Option<Spanned<Load>>,
    #[serde(default, rename = "step")]
    steps: Vec<Spanned<StepTable>>,
    #[serde(default, rename = "expect")]
    expectations: Vec<Spanned<ExpectationTable>>,
}

/// The file's text, which turns places into lines.
struct Source<'a>(&'a str);

impl Source<'_> {
    fn line(&self, span: &Range<usize>) -> usize {
        1 + self.0.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
    }

    fn error(&self, span: Range<usize>, problem: impl ToString) -> ScenarioError {
        ScenarioError::Invalid { line: self.line(&span), problem: problem.to_string() }
    }

    /// A moment within the scenario.
    fn moment(&self, at: &Spanned<f64>, length: Duration) -> Result<Duration, ScenarioError> {
        let moment = Duration::try_from_secs_f64(*at.get_ref()).ok().filter(|moment| *moment < length);
        moment.ok_or_else(|| {
            self.error(
                at.span(),
                format!("`at` is from 0 to less than the scenario's {} s", length.as_secs_f64()),
            )
        })
    }
}

impl Scenario {
    /// `folder` holds the WAV files that it names.
    pub fn parse(file: &[u8], folder: &Path) -> Result<Self, ScenarioError> {
        Self::parse_with(file, &|name| fs::read(folder.join(name)))
    }

    /// Opens no file: `wavs` gives the content of each WAV file that it names.
    pub fn parse_with(file: &[u8], wavs: &Wavs) -> Result<Self, ScenarioError> {
        let text = config::decode(file)?;
        let source = Source(text.trim_start_matches('\u{feff}'));
        let mut file: File = toml::from_str(source.0)
            .map_err(|error| source.error(error.span().unwrap_or_default(), error.message()))?;
        let length = file.seconds.get_ref().get();
        if length.as_secs_f64() > LONGEST {
            return Err(source.error(file.seconds.span(), "a scenario lasts at most 31 days"));
        }
        let network = file.take_network(&source)?;
        let dac = file.take_dac(&source, &network)?;
        let dispatcher = match file.dispatcher {
            Some(table) => table
                .get_ref()
                .check(&network.network)
                .map_err(|problem| source.error(table.span(), problem))
                .map(|()| table.into_inner())?,
            None => Dispatcher::default(),
        };
        let load = match file.load {
            Some(table) => table
                .get_ref()
                .check()
                .map_err(|problem| source.error(table.span(), problem))
                .map(|()| table.into_inner())?,
            None => Load::default(),
        };
        let mut scenario = Self {
            name: file.name,
            length,
            network,
            dac,
            dispatcher,
            load,
            steps: Vec::new(),
            expectations: Vec::new(),
        };
        scenario.steps = file
            .steps
            .into_iter()
            .map(|step| steps::read(step, &source, &scenario, wavs))
            .collect::<Result<_, _>>()?;
        scenario.steps.sort_by_key(|step| step.at);
        scenario.expectations = expectations::read(file.expectations, &source, &scenario)?;
        Ok(scenario)
    }

    fn has_radio(&self, address: Address) -> bool {
        self.network.radios.iter().flat_map(RadioConfig::addresses).any(|known| known == address)
    }
}

impl File {
    /// Starts from the demo's, and checks after each table, so that a fault is laid at the table that brought it.
    fn take_network(&mut self, source: &Source) -> Result<Config, ScenarioError> {
        let token = Token::generate().map_err(|error| ScenarioError::Run(error.to_string()))?;
        let mut config = Config::example(&token)?;
        (config.traffic.enabled, config.traffic.seed) = (self.chatter, self.seed);
        let check = |config: &Config, span| config.validate().map_err(|error| source.error(span, error));
        let demo_radios = std::mem::take(&mut config.radios);
        let mut last = self.centre.as_ref().map(Spanned::span).unwrap_or_default();
        config.centre = self.centre.take().map_or(config.centre, Spanned::into_inner);
        if let Some(network) = self.network.take() {
            last = network.span();
            config.network = network.into_inner();
        }
        check(&config, last.clone())?;
        for cell in self.cells.drain(..) {
            last = cell.span();
            match config.network.cells.iter_mut().find(|known| known.id == cell.get_ref().id) {
                Some(known) => *known = cell.into_inner(),
                None => config.network.cells.push(cell.into_inner()),
            }
            check(&config, last.clone())?;
        }
        if self.radios.is_empty() {
            config.radios = demo_radios;
            let advice = |error| {
                format!("the demo's radios do not fit this network, so add [[radio]] tables: {error}")
            };
            config.validate().map_err(|error| source.error(last, advice(error)))?;
        }
        for radio in self.radios.drain(..) {
            let span = radio.span();
            config.radios.push(radio.into_inner());
            check(&config, span)?;
        }
        Ok(config)
    }

    fn take_dac(&mut self, source: &Source, network: &Config) -> Result<r6dc_dac::Config, ScenarioError> {
        let (mut span, mut dac) = match self.dac.take() {
            Some(dac) => (dac.span(), dac.into_inner()),
            None => (0..0, config::parse(r6dc_dac::EXAMPLE.as_bytes())?),
        };
        if let Some(gates) = self.gates.take() {
            span = gates.span();
            dac.gates.truncate(1);
            dac.gates.iter_mut().for_each(|run| run.count = *gates.get_ref());
        }
        dac.validate().map_err(|error| source.error(span.clone(), error))?;
        if dac.tls.is_some() {
            return Err(source.error(span, "a scenario serves R6 without TLS"));
        }
        let network = &network.network;
        if let Some(handler) = dac.handlers.iter().find(|handler| network.cell(handler.cell).is_none()) {
            return Err(source
                .error(span, format!("the DAC needs cell {}; add it, or give a [dac] table", handler.cell)));
        }
        let stranger =
            crate::world::gate_addresses(&dac).find(|address| network.subscriber(*address).is_none());
        match stranger {
            Some(address) => {
                Err(source.error(span, format!("the gate {address} is no subscriber of the network")))
            }
            None => Ok(dac),
        }
    }
}
