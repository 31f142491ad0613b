//! Finds and calls the functions that a package exports.

/// Defines where a group of functions is in a package, and what they are in a sandbox.
macro_rules! exports {
    ($indices:ident, $exports:ident, $($interface:literal { $($name:ident: $params:ty => $results:ty,)* })*) => {
        /// Where the functions are in a package, which has been checked to have them.
        pub(crate) struct $indices {
            $($($name: wasmtime::component::ComponentExportIndex,)*)*
        }

        /// The functions of one sandbox.
        pub(crate) struct $exports {
            $($(pub $name: wasmtime::component::TypedFunc<$params, $results>,)*)*
        }

        impl $indices {
            pub fn find(component: &wasmtime::component::Component) -> wasmtime::Result<Self> {
                use wasmtime::{component::types::ComponentItem, error::Context as _};

                let ty = component.component_type();
                Ok(Self {$($($name: {
                    let (interface, name) = ($crate::contents::qualified($interface), stringify!($name).replace('_', "-"));
                    let parent = component.get_export_index(None, &interface);
                    let found = parent.and_then(|parent| component.get_export(Some(&parent), &name));
                    let Some((ComponentItem::ComponentFunc(function), index)) = found else {
                        wasmtime::bail!("it does not export the function `{name}` of `{interface}`");
                    };
                    let checked = function.typecheck::<$params, $results>(&ty.instance_type());
                    checked.with_context(|| format!("it exports `{name}` of `{interface}` with a wrong type"))?;
                    index
                },)*)*})
            }

            pub fn load(&self, store: &mut $crate::native::lending::Context<'_>, instance: &wasmtime::component::Instance) -> wasmtime::Result<$exports> {
                Ok($exports { $($($name: instance.get_typed_func(&mut *store, self.$name)?,)*)* })
            }
        }
    };
}

/// Enters a sandbox for the export `$name` of the group `$group`.
macro_rules! export {
    ($instance:expr, $port:expr, $allowance:expr, $group:ident.$name:ident $arguments:tt) => {
        $instance.call($port, $allowance, |host| Some(host.$group.as_ref()?.$name), $arguments)
    };
}
