//! The values that catalogues give to the parameters which a call leaves out.

use std::collections::HashMap;

use smpw_smdl::Types;
use smpw_smdl::model::{FeatureKind, Value, ValueKind};
use smpw_types::{ObjectId, Uuid};

use super::Loader;
use super::catalogue::type_of;

/// By implementation, operation and parameter.
pub(super) type Defaults = HashMap<(Uuid, String, String), Value>;

impl Loader<'_> {
    pub(super) fn default_argument(&mut self, operation: ObjectId, parameter: &str) -> Option<Value> {
        let factory = self.sim.factory_of(self.sim.parent(operation).ok()??).ok()??;
        let key = (factory.uuid, self.sim.name(operation).ok()?, parameter.to_owned());
        if self.run.defaults.is_none() {
            self.run.defaults = Some(self.read_defaults());
        }
        self.run.defaults.as_ref()?.get(&key).cloned()
    }

    fn read_defaults(&self) -> Defaults {
        let types = Types::new(self.documents);
        let mut defaults = Defaults::new();
        for factory in self.sim.factories() {
            let Some(ty) = type_of(&types, &factory) else { continue };
            // An operation that is declared again keeps the defaults that it does not give anew.
            for feature in ty.lineage().into_iter().flat_map(|base| base.features()) {
                let FeatureKind::Operation { parameters, .. } = &feature.kind else { continue };
                for parameter in parameters {
                    let key = (factory.uuid, feature.name().to_owned(), parameter.named.name.to_string());
                    defaults.extend(parameter.default.as_ref().map(|default| (key, without_cpp(default))));
                }
            }
        }
        defaults
    }
}

/// ECSS 2025 gives a default as C++. A literal of that language becomes the text that any other document would have.
fn without_cpp(default: &Value) -> Value {
    let ValueKind::Unparsed { kind: None, text } = &default.kind else { return default.clone() };
    let unquoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let is_decimal = text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) && !text.contains(['x', 'X']);
    let plain = match unquoted {
        Some(inner) => inner.replace("\\\"", "\"").replace("\\\\", "\\"),
        None if is_decimal => text.trim_end_matches(['f', 'F', 'u', 'U', 'l', 'L']).replace('\'', ""),
        None => text.rsplit("::").next().unwrap_or_default().to_owned(),
    };
    Value { kind: ValueKind::Unparsed { kind: None, text: text.with(plain) }, ..default.clone() }
}
