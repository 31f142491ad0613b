//! The scenarios of `fronts/suite.json` on a `Session` and on the command. `python/test_fronts.py` and
//! `web/tests/fronts.test.js` put the same to the other fronts.
//!
//! A scenario is a list of steps on `fronts/train.smpasb`, whose carts gain force / mass each second. A step names what
//! to `do`, and what that `gives` or why it is `refused`. The steps `meanwhile` are taken as their run starts. With the
//! flags of its `command`, `smpw run` must give the same.

use std::fs;

use serde_json::{Value as Json, json};
use smpw::{
    AnySimple, Assignment, Duration, Error, Result, RunOrder, Session, Value, ViewKind,
    session::{Entry, Page, Subscription, Turn},
};

use crate::support::{Folder, guest, opener, root, table};

/// A folder with the scenario `train/`. `more` is appended to its `smpw.toml`.
pub fn train(more: &str) -> Folder {
    let folder = Folder::new();
    folder.write("train/operated.wasm", fs::read(guest("operated")).unwrap());
    folder.write("train/train.smpasb", include_str!("fronts/train.smpasb"));
    folder.write("train/smpw.toml", format!("version = 1\ninputs = ['operated.wasm', 'train.smpasb']\n{more}\n"));
    folder
}

fn scenarios() -> Vec<(String, Vec<Json>)> {
    let text = fs::read_to_string(root().join("tests/fronts/suite.json")).unwrap();
    let suite: serde_json::Map<_, _> = serde_json::from_str(&text).unwrap();
    suite.into_iter().map(|(name, steps)| (name, serde_json::from_value(steps).unwrap())).collect()
}

/// Whether an answer has all that is expected of it. To JSON, 2 and 2.0 are one number.
fn fits(found: &Json, expected: &Json) -> bool {
    match (found, expected) {
        (Json::Number(found), Json::Number(expected)) => found.as_f64() == expected.as_f64(),
        (Json::Array(found), Json::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(found, expected)| fits(found, expected))
        }
        (_, Json::Object(expected)) => expected.iter().all(|(key, expected)| fits(&found[key], expected)),
        _ => found == expected,
    }
}

fn value(json: &Json) -> Value {
    match json {
        Json::Bool(flag) => (*flag).into(),
        Json::Array(items) => Value::Array(items.iter().map(value).collect()),
        number => number.as_f64().unwrap().into(),
    }
}

fn json_of(value: &Value) -> Json {
    match value {
        Value::Simple(AnySimple::Bool(flag)) => json!(flag),
        Value::Array(items) => items.iter().map(json_of).collect(),
        number => json!(number.as_f64()),
    }
}

fn paths(page: Page<Entry>) -> Json {
    page.items.into_iter().map(|entry| entry.path).collect()
}

struct Operator {
    session: Session,
    subscription: Option<Subscription>,
    breakpoint: Vec<u8>,
}

impl Operator {
    fn check(&mut self, step: &Json) {
        match self.take(step) {
            Ok(answer) => {
                assert!(step["refused"].is_null(), "{step} is not refused");
                assert!(fits(&answer, &step["gives"]), "{step} gives {answer}");
            }
            Err(Error::Exception(exception)) => assert_eq!(step["refused"], exception.name(), "{step}: {exception}"),
            Err(Error::Fault(fault)) => assert_eq!(step["refused"], "fault", "{step}: {fault}"),
            Err(error) => assert_eq!(step["refused"], "input", "{step}: {error}"),
        }
    }

    fn run(&mut self, order: RunOrder, meanwhile: &Json) -> Result<Json> {
        self.session.start(order)?;
        for step in meanwhile.as_array().into_iter().flatten() {
            self.check(step);
        }
        while let Turn::Running { pause, .. } = self.session.advance()? {
            std::thread::sleep(pause);
        }
        let status = self.session.status();
        Ok(json!({ "ending": status.ending.map(|ending| ending.name()), "time": status.time.as_secs_f64() }))
    }

    fn take(&mut self, step: &Json) -> Result<Json> {
        let path = step["path"].as_str().unwrap_or_default();
        let time = |key: &str| step[key].as_f64().map(Duration::from_secs_f64);
        let members = |key: &str| step[key].as_object().into_iter().flatten();
        let session = &mut self.session;
        Ok(match step["do"].as_str().unwrap() {
            "run" => {
                let order = RunOrder::new().duration(time("duration")).speed(step["speed"].as_f64());
                self.run(order, &step["meanwhile"])?
            }
            "step" => self.run(RunOrder::new().instants(step["instants"].as_u64()), &Json::Null)?,
            "hold" => session.hold().map(|_| Json::Null)?,
            "speed" => session.set_speed(step["speed"].as_f64())?.into(),
            "status" => {
                let status = session.status();
                json!({ "state": format!("{:?}", status.state), "time": status.time.as_secs_f64() })
            }
            "get" => json_of(&session.simulation().get(path)?),
            "set" => session.simulation().set(path, value(&step["value"]))?.into(),
            "force" => session.simulation().force(path, Some(value(&step["value"])))?.into(),
            "unforce" => session.simulation().unforce(path)?.into(),
            "invoke" => {
                let arguments = members("arguments").map(|(name, given)| (name.clone(), value(given))).collect();
                let results = session.simulation().invoke_named(path, Vec::new(), arguments)?;
                results.first().map_or(Json::Null, |(_, result)| json_of(result))
            }
            "subscribe" => {
                let paths = step["paths"].as_array().unwrap().iter().map(|path| path.as_str().unwrap());
                self.subscription = Some(session.subscribe(paths, time("every"))?);
                Json::Null
            }
            "take" => {
                let subscription = self.subscription.unwrap();
                let rows = session.take_samples(subscription)?;
                let values: Json = (0..session.columns(subscription)?.len()).map(|index| rows.numbers(index)).collect();
                json!({ "times": rows.times().iter().map(|time| time.as_secs_f64()).collect::<Json>(), "values": values })
            }
            "store" => {
                self.breakpoint = session.simulation().store()?;
                Json::Null
            }
            "restore" => session.restore(&self.breakpoint)?.into(),
            "reset" => {
                let assignment = |(path, value)| Assignment::parse(&format!("{path}={value}").into()).unwrap();
                session.reset_with(&members("set").map(assignment).collect::<Vec<_>>())?.into()
            }
            "children" => paths(session.children(path, ViewKind::All, 0, 100)?),
            "search" => paths(session.search(step["query"].as_str().unwrap(), ViewKind::All, 100)?),
            "links" => {
                session.links(path, 100)?.items.iter().map(|link| json!([link.kind, link.from, link.to])).collect()
            }
            "events" => {
                let events = session.events(100)?.items.into_iter();
                events.map(|event| json!([event.due.map(Duration::as_secs_f64), event.entry_point])).collect()
            }
            other => panic!("there is no step `{other}`"),
        })
    }
}

#[test]
fn a_session_gives_the_answers_of_the_suite() {
    let folder = train("");
    let scenario = opener().0.open([folder.path("train")]).unwrap();
    for (name, steps) in scenarios() {
        println!("{name}");
        let session = Session::new(&scenario).unwrap();
        let mut operator = Operator { session, subscription: None, breakpoint: Vec::new() };
        for step in &steps {
            operator.check(step);
        }
    }
}

#[test]
fn the_command_gives_the_answers_of_the_suite() {
    let folder = train("");
    let number = |text: &str| json!(text.trim().parse::<f64>().unwrap());
    for step in scenarios().into_iter().flat_map(|(_, steps)| steps) {
        let Some(flags) = step["command"].as_str() else { continue };
        let print = step["path"].as_str().map(|path| format!("--print {path}")).unwrap_or_default();
        let printed = folder.smpw(&format!("run train {flags} {print}")).ok();
        let answer = match step["do"].as_str().unwrap() {
            "get" => number(printed.split_once('=').unwrap().1),
            "take" => {
                let (header, rows) = table(&printed);
                let column = |index: usize| rows.iter().map(|row| number(&row[index])).collect::<Json>();
                json!({ "times": column(0), "values": (1..header.len()).map(column).collect::<Json>() })
            }
            _ => Json::Null,
        };
        assert!(fits(&answer, &step["gives"]), "{step} gives {answer}");
    }
}
