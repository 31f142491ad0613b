//! The user's files: one for each model, with a stub for each thing that it does.

use std::collections::{HashMap, HashSet};

use smpw_smdl::Source;
use syn::ext::IdentExt;

use super::components::Spelt;
use super::methods::{Form, Method};
use super::spelling::{Spelling, indent};
use crate::{Folder, Result};

/// What a file of the user's defines.
#[derive(Default)]
struct Defined {
    /// The methods of inherent `impl` blocks, by the last part of their type's path.
    methods: HashSet<(String, String)>,
    /// The functions and types outside any block.
    items: HashSet<String>,
    /// The offset of the brace that ends each type's last block.
    ends: HashMap<String, usize>,
}

impl Defined {
    fn read(name: &str, text: &str) -> Result<Self> {
        let code = text.trim_start_matches('\u{feff}');
        let start = text.len() - code.len();
        let file = syn::parse_str::<syn::File>(code).map_err(|error| {
            let range = error.span().byte_range();
            let place = Source::new(name, text).place(start + range.start..start + range.end);
            place.error(format_args!("this is not valid Rust: {error}")).with_help("mend it, and generate again")
        })?;
        let mut defined = Self::default();
        for item in file.items {
            match item {
                syn::Item::Fn(function) => _ = defined.items.insert(function.sig.ident.unraw().to_string()),
                syn::Item::Struct(item) => _ = defined.items.insert(item.ident.to_string()),
                syn::Item::Impl(block) if block.trait_.is_none() => {
                    let syn::Type::Path(ty) = &*block.self_ty else { continue };
                    let ty = ty.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
                    for item in &block.items {
                        if let syn::ImplItem::Fn(method) = item {
                            defined.methods.insert((ty.clone(), method.sig.ident.unraw().to_string()));
                        }
                    }
                    defined.ends.insert(ty, start + block.brace_token.span.close().byte_range().start);
                }
                _ => {}
            }
        }
        Ok(defined)
    }
}

impl Spelling<'_> {
    /// The models that have a file.
    pub(super) fn with_files(&self) -> impl Iterator<Item = usize> {
        (0..self.models.len()).filter(|&at| self.plan.models[at].implemented || self.models[at].access.is_some())
    }

    fn file_of(&self, index: usize) -> String {
        let file = &self.models[index].file;
        format!("src/models/{}/{}.rs", file.modules.join("/"), file.name)
    }

    /// Makes the file of each model, or adds the stubs that it lacks.
    pub(super) fn write_behaviour(&self, all: &[Spelt], folder: &mut Folder) -> Result<()> {
        // A user may move methods to a file of their own. A model's file counts for that model alone, since two
        // namespaces may have models of one name.
        let own: HashSet<_> = self.with_files().map(|index| self.file_of(index)).collect();
        let mut elsewhere = HashSet::new();
        for name in folder.list("src")? {
            let other_model = name
                .strip_prefix("src/models/")
                .is_some_and(|_| !name.rmatch_indices('/').any(|(at, _)| own.contains(&format!("{}.rs", &name[..at]))));
            if name.ends_with(".rs") && !own.contains(&name) && !other_model && name != super::GENERATED {
                let text = folder.read(&name)?.unwrap_or_default();
                elsewhere.extend(Defined::read(&folder.shown(&name), &text)?.methods);
            }
        }
        self.with_files().try_for_each(|index| self.write_model(index, all, &elsewhere, folder))
    }

    fn write_model(
        &self,
        index: usize,
        all: &[Spelt],
        elsewhere: &HashSet<(String, String)>,
        folder: &mut Folder,
    ) -> Result<()> {
        let (model, items, file) = (&self.plan.models[index], &self.models[index], self.file_of(index));
        let (name, old) = (&items.item.name, folder.read(&file)?);
        let defined = Defined::read(&folder.shown(&file), old.as_deref().unwrap_or_default())?;
        let wanted: Vec<_> = all[index].methods.iter().filter(|method| method.attached.is_none()).collect();
        let base = model.bases.last().map(|&base| {
            let shared = all[base].methods.iter().filter(|method| method.attached.is_none());
            let module = self.user_module(base);
            shared.map(|it| (it.key(), format!("{module}::{}", it.identifier))).collect::<HashMap<_, _>>()
        });
        let inherited = |method: &Method| base.as_ref().and_then(|base| base.get(&method.key()).cloned());

        let (mut methods, mut functions, mut added) = (String::new(), String::new(), Vec::new());
        let mut unshared = Vec::new();
        for method in wanted {
            let (identifier, key) = (&method.identifier, (name.clone(), method.identifier.clone()));
            let lacks_method = model.implemented && !defined.methods.contains(&key) && !elsewhere.contains(&key);
            let lacks_function = items.access.as_ref().filter(|_| !defined.items.contains(identifier));
            if lacks_method {
                let shared = items.access.as_ref().map(|_| format!("self::{identifier}")).or_else(|| inherited(method));
                methods += &stub(method, "&mut self", "self", shared);
            }
            if let Some(access) = lacks_function {
                unshared.extend((model.implemented && !lacks_method).then_some(&**identifier));
                let used = if inherited(method).is_some() { "" } else { "_" };
                functions +=
                    &stub(method, &format!("{used}model: &mut impl {}", access.path()), "model", inherited(method));
            }
            added.extend((lacks_method || lacks_function.is_some()).then(|| format!("`{identifier}`")));
        }

        if !unshared.is_empty() {
            folder.warn(format!(
                "a model now derives from `{name}`, and inherits the new functions of `{}`, not your methods; move the \
                 code of `{}` into those, and call them from the methods",
                folder.shown(&file),
                unshared.join("`, `")
            ));
        }

        let mut text = old.clone().unwrap_or_else(|| {
            let about =
                format!("//! The behaviour of `{}`. Generating again only adds to this file.", model.id.qualified());
            format!("{about}\n\nuse smpw_guest::prelude::*;\n")
        });
        let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let mut tail = String::new();
        match defined.ends.get(name) {
            _ if methods.is_empty() => {}
            Some(&end) => text.insert_str(end, &format!("\n{}", indent(&methods, 1)).replace('\n', newline)),
            None => {
                let (path, state) = (items.item.path(), format!("{name}State"));
                let ty = if defined.items.contains(&state) || old.is_some() { &path } else { name };
                if old.is_none() {
                    tail += &format!("use {path};\n\n");
                }
                if !defined.items.contains(&state) {
                    tail += "/// What the model holds besides its fields, as `self.own`. Breakpoints keep it.\n";
                    tail += &format!("#[derive(Default, Persist)]\npub struct {state} {{}}\n\n");
                }
                tail += &format!("impl {ty} {{\n{methods}}}\n");
            }
        }
        if !functions.is_empty() {
            tail += &format!("\n// What the models that derive from `{name}` inherit.\n{functions}");
        }
        if !tail.is_empty() {
            text += &format!("\n{}", indent(&tail, 0)).replace('\n', newline);
        }
        match old {
            None => folder.create(&file, text)?,
            Some(old) if old != text => folder.extend(&file, text, &format!("stubs for {}", added.join(", "))),
            Some(_) => {}
        }
        Ok(())
    }
}

/// A function that does what `inherited` does, or else nothing.
fn stub(method: &Method, receiver: &str, argument: &str, inherited: Option<String>) -> String {
    let (form, body) = match inherited {
        Some(function) => (Form::Plain, method.call(&function, argument)),
        None if method.result.is_some() => (Form::Unused, "Ok(Default::default())".into()),
        None => (Form::Unused, "Ok(())".into()),
    };
    // The user's file hides nothing of the standard prelude.
    let signature = method.signature(&method.identifier, receiver, form);
    let paths = [" std::string::", "<std::string::", " std::option::", "<std::option::"];
    let signature = paths.iter().fold(signature, |text, path| text.replace(path, &path[..1]));
    format!("\n{}pub {signature} {{\n{body}\n}}\n", method.comment())
}
