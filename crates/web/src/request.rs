//! The requests of the page, which `web/src/simulation.ts` and `web/src/explorer.ts` make.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value as Json, json};
use smpw::{
    Duration, Opener, Result,
    bundle::{Signer, Trust},
    internal::{FAULT_POLICIES, ISOLATIONS, PackageEntry, Renderer, Snapshot, Text, labelled},
    printable,
};

use crate::{
    explorer::Query,
    json::{self, Speed, Time, Whole, invalid},
    page::{self, Reply},
    sampling::Taker,
    session::{Reach, Session},
};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    Load(Load),
    Status {},
    Run {
        duration: Option<Time>,
        speed: Option<Speed>,
    },
    Step {
        instants: Whole,
    },
    Hold {},
    Speed {
        speed: Option<Speed>,
    },
    Get {
        path: String,
    },
    Print {
        paths: Vec<String>,
    },
    Set {
        path: String,
        value: Json,
    },
    Force {
        path: String,
        value: Option<Json>,
    },
    Unforce {
        path: String,
    },
    Invoke {
        path: String,
        positional: Vec<Json>,
        named: Map<String, Json>,
    },
    Subscribe {
        id: u32,
        paths: Vec<String>,
        every: Option<Time>,
    },
    Unsubscribe {
        id: u32,
    },
    Record {
        paths: Vec<String>,
        every: Option<Time>,
    },
    Csv {},
    Store {},
    Restore {},
    Reset {},
    /// Likewise, but only up to the Publish of one further model. That is where the conformance checks start.
    Rebuild {
        model: String,
    },
    Explore(Query),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Load {
    /// Those of the files that come with the request.
    names: Vec<String>,
    inputs: Vec<String>,
    include: Vec<String>,
    trust: Vec<String>,
    isolate: Option<String>,
    confined: Option<bool>,
    on_fault: Option<String>,
    batch: Option<bool>,
    seed: Option<Whole>,
}

/// The choice that a word stands for.
fn chosen<T: Copy>(option: &str, word: Option<String>, choices: [(&str, T); 2]) -> Result<Option<T>> {
    let [(first, _), (second, _)] = choices;
    let find = |word: String| choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1);
    let refusal = || invalid(format_args!("`{option}` is either \"{first}\" or \"{second}\""));
    word.map(|word| find(word).ok_or_else(refusal)).transpose()
}

pub fn serve(session: &mut Option<Session>, number: u32, json: &[u8], files: Vec<Vec<u8>>) {
    // By way of a value, so that an error names no position in JSON that the user has never seen.
    let request = serde_json::from_slice(json).and_then(serde_json::from_value).map_err(invalid);
    let reply = request.and_then(|request| match (request, &mut *session) {
        (Request::Load(load), None) => Ok(Reply::Json(opened(session.insert(load.open(files)?)))),
        (_, None) => Err(invalid("no scenario has been loaded")),
        (request, Some(session)) => {
            let (state, runs) = (session.simulation.simulator().state(), matches!(request, Request::Hold {}));
            let reply = request.serve(session, number, files);
            // Any call of a model can end the simulation.
            if session.simulation.simulator().state() != state && !runs && !matches!(reply, Ok(Reply::Later)) {
                session.announce();
            }
            reply
        }
    });
    page::reply(number, reply);
}

impl Load {
    fn open(self, files: Vec<Vec<u8>>) -> Result<Session> {
        let Self { names, inputs, include, isolate, confined, on_fault, batch, seed, .. } = self;
        if names.is_empty() {
            return Err(invalid("there are no inputs"));
        }
        let mut trust = Trust::new();
        for (index, key) in self.trust.iter().enumerate() {
            trust.add_key(&format!("trusted key {}", index + 1), key.as_bytes())?;
        }
        let opener =
            Opener::new().trust(trust).log(page::log).confined(confined).batch(batch).seed(seed.map(|seed| seed.0));
        let opener = opener.isolate(chosen("isolate", isolate, ISOLATIONS)?);
        let opener = opener.on_fault(chosen("onFault", on_fault, FAULT_POLICIES)?);
        let files = names.into_iter().zip(files.into_iter().map(Arc::new)).collect();
        Session::new(Snapshot { inputs, include, files }.open(&opener)?)
    }
}

fn opened(session: &Session) -> Json {
    let (scenario, plan) = (&session.scenario, session.scenario.plan());
    let warnings = scenario.warnings().iter().chain(session.simulation.warnings().iter());
    let warnings: Json = warnings.map(|warning| Renderer::PLAIN.finding(warning).trim_end().to_owned()).collect();
    let delivery = |file: &str, sha256: &str, signer: Option<&Signer>| {
        let signer = signer.map(|signer| json!({ "key": signer.key_id, "trusted": signer.verified_with.is_some() }));
        without_nulls(json!({ "file": file, "sha256": sha256, "signer": signer }))
    };
    let bundles = scenario.bundles().iter().map(|it| delivery(&it.file, &it.sha256, it.signer.as_ref()));
    let bundled = |file: &str| scenario.bundles().iter().any(|bundle| file.starts_with(&format!("{}/", bundle.file)));
    let packages = scenario.packages().iter().filter(|package| !bundled(package.file()));
    let packages = packages.filter_map(|it| {
        Some(delivery(it.file(), &PackageEntry::read(it.file(), it.bytes()).ok()?.sha256, it.signer()))
    });
    let paths = |paths: &[Text]| paths.iter().map(Text::to_string).collect::<Json>();
    let plan = without_nulls(json!({
        "for": plan.duration.map(Duration::as_secs_f64),
        "every": plan.every.map(Duration::as_secs_f64),
        "speed": plan.speed,
        "record": paths(&plan.record),
        "print": paths(&plan.print),
    }));
    session.announce();
    let deliveries: Json = bundles.chain(packages).collect();
    json!({ "title": scenario.title(), "warnings": warnings, "plan": plan, "deliveries": deliveries })
}

/// In JavaScript, what is optional is left out.
pub fn without_nulls(mut object: Json) -> Json {
    object.as_object_mut().into_iter().for_each(|members| members.retain(|_, member| !member.is_null()));
    object
}

impl Request {
    fn serve(self, session: &mut Session, number: u32, files: Vec<Vec<u8>>) -> Result<Reply> {
        let (simulation, simulator) = (&session.simulation, session.simulation.simulator());
        let time = |time: Option<Time>| time.map(|time| time.0);
        Ok(Reply::Json(match self {
            Self::Load(_) => return Err(invalid("a scenario has been loaded already")),
            Self::Status {} => session.status(),
            Self::Run { duration, speed } => {
                return session.start(number, Reach::For(time(duration)), speed.map(|it| it.0)).map(|()| Reply::Later);
            }
            Self::Step { instants: Whole(0) } => return Err(invalid("a step has one instant or more")),
            Self::Step { instants } => {
                return session.start(number, Reach::Instants(instants.0), None).map(|()| Reply::Later);
            }
            Self::Hold {} => {
                session.hold();
                session.status()
            }
            Self::Speed { speed } => session.set_speed(speed.map(|it| it.0))?.into(),
            Self::Get { path } => json::of(simulation.get(&path)?),
            Self::Print { paths } => {
                let mut lines = Vec::new();
                for path in &paths {
                    for (path, object) in labelled(simulation, path)? {
                        let value = (!simulator.is_quarantined(object)?).then(|| simulator.get(object)).transpose()?;
                        let value = value.map_or_else(|| "(unavailable)".to_owned(), |value| value.to_string());
                        lines.push(format!("{} = {value}", printable(&path)));
                    }
                }
                lines.into()
            }
            Self::Set { path, value } => simulation.set(&path, json::value(value)?)?.into(),
            Self::Force { path, value } => simulation.force(&path, value.map(json::value).transpose()?)?.into(),
            Self::Unforce { path } => simulation.unforce(&path)?.into(),
            Self::Invoke { path, positional, named } => {
                let positional = positional.into_iter().map(json::value).collect::<Result<_>>()?;
                let results = simulation.invoke_named(&path, positional, json::named(named)?)?;
                results.into_iter().map(|(name, value)| (name, json::of(value))).collect()
            }
            Self::Subscribe { id, paths, every } => session.sample(Taker::Subscriber(id), paths, time(every))?,
            Self::Unsubscribe { id } => {
                session.samplings.retain(|it| it.taker != Taker::Subscriber(id));
                Json::Null
            }
            Self::Record { paths, every } => session.sample(Taker::Recording, paths, time(every))?,
            Self::Csv {} => {
                let recording = session.samplings.iter_mut().find(|it| it.taker == Taker::Recording);
                return Ok(Reply::Bytes(
                    recording.ok_or_else(|| invalid("nothing is recorded; call `record` first"))?.csv(),
                ));
            }
            Self::Store {} => return simulation.store().map(Reply::Bytes),
            Self::Restore {} => session.restore(&files.concat()).map(|()| session.announce())?,
            Self::Reset {} => session.reset().map(|()| session.announce())?,
            Self::Rebuild { model } => {
                session.reset()?;
                session.simulation = session.scenario.build()?;
                let simulator = session.simulation.simulator();
                for factory in simulator.factories().iter().filter(|factory| factory.type_name == model) {
                    simulator.create(factory.uuid, &factory.name, "", None)?;
                }
                simulator.publish()?.into()
            }
            Self::Explore(query) => query.answer(simulation)?,
        }))
    }
}
