//! `derive(Model)`

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Field, Ident, Result};

use crate::attributes::{Attributes, FieldOptions, listing, optional, refuse_generics};

/// The statements that the members add to each of a model's hooks.
#[derive(Default)]
struct Parts {
    initial: TokenStream,
    types: TokenStream,
    construct: TokenStream,
    publish: TokenStream,
    store: TokenStream,
    restore: TokenStream,
}

pub fn expand(input: &DeriveInput) -> Result<TokenStream> {
    let ident = &input.ident;
    refuse_generics(&input.generics, "a model")?;
    let Data::Struct(data) = &input.data else { return Err(Error::new_spanned(ident, "a model is a struct")) };
    let mut attributes = Attributes::of(&input.attrs)?;
    let uuid = attributes.uuid()?;
    let (type_name, service) = (attributes.type_name(ident)?, attributes.flag("service")?);
    let (interfaces, bases, description) =
        (attributes.paths("implements")?, attributes.paths("extends")?, attributes.description.clone());
    attributes.finish("a model")?;
    let uuid =
        uuid.ok_or_else(|| Error::new_spanned(ident, "a model needs `#[smp(uuid = \"…\")]`; `uuidgen` makes one"))?;

    let mut parts = Parts::default();
    data.fields.iter().try_for_each(|field| parts.add(field))?;
    let Parts { initial, types, construct, publish, store, restore } = parts;
    let persist = optional(
        (!store.is_empty()).then(|| quote!((|model, writer| { #store }, |model, reader| { #restore Ok(()) }))),
    );
    let interfaces: Vec<_> = interfaces
        .iter()
        .map(|path| quote_spanned!(path.span()=> <dyn #path as ::smpw_guest::__private::Implements<#ident>>))
        .collect();
    let new = quote_spanned!(ident.span()=> <#ident as ::core::default::Default>::default());
    let component_type = component_type(ident);
    let listing = listing(if service { "service" } else { "model" }, &type_name, &uuid.0.to_string());
    Ok(quote! {
        #[automatically_derived]
        #[allow(unused_mut, unused_variables, clippy::field_reassign_with_default)]
        impl ::smpw_guest::Model for #ident {
            const UUID: ::smpw_guest::Uuid = #uuid;
            const HOOKS: ::smpw_guest::__private::Hooks<Self> = ::smpw_guest::__private::Hooks {
                type_name: #type_name,
                description: #description,
                service: #service,
                new: || {
                    let mut model = #new;
                    #initial
                    model
                },
                bases: |all| {
                    #(#interfaces::bases(all);)*
                    #(<#bases as ::smpw_guest::ComponentType>::lineage(all);)*
                },
                types: || {
                    #types
                    #(#interfaces::types()?;)*
                    Ok(())
                },
                construct: |model, publication| {
                    #construct
                    Ok(())
                },
                publish: |model, publication| {
                    #publish
                    #(#interfaces::publish(publication, &[])?;)*
                    Ok(())
                },
                persist: #persist,
                behaviour: {
                    #[allow(unused_imports)]
                    use ::smpw_guest::__private::NoBehaviour as _;
                    Self::SMPW_BEHAVIOUR
                },
            };
        }

        #component_type
        #listing
    })
}

/// A model in name only, which reports `error`.
pub fn stand_in(ident: &Ident, error: TokenStream) -> TokenStream {
    let component_type = component_type(ident);
    quote! {
        impl ::smpw_guest::Model for #ident {
            const UUID: ::smpw_guest::Uuid = ::smpw_guest::Uuid::nil();
            const HOOKS: ::smpw_guest::__private::Hooks<Self> = { #error };
        }

        #component_type
    }
}

fn component_type(ident: &Ident) -> TokenStream {
    quote! {
        #[automatically_derived]
        impl ::smpw_guest::ComponentType for #ident {
            const TYPE: ::core::option::Option<::smpw_guest::Uuid> = Some(<Self as ::smpw_guest::Model>::UUID);
            type Handle = ::smpw_guest::Object;

            fn lineage(all: &mut ::std::vec::Vec<::smpw_guest::Uuid>) {
                all.push(<Self as ::smpw_guest::Model>::UUID);
                (<Self as ::smpw_guest::Model>::HOOKS.bases)(all);
            }

            fn wrap(component: ::smpw_guest::Object) -> ::smpw_guest::Object {
                component
            }
        }
    }
}

impl Parts {
    fn add(&mut self, field: &Field) -> Result<()> {
        let member =
            field.ident.as_ref().ok_or_else(|| Error::new_spanned(field, "the members of a model need names"))?;
        let (ty, mut attributes) = (&field.ty, Attributes::of(&field.attrs)?);
        if let Some(value) = attributes.expression("initial")? {
            self.initial.extend(quote!(model.#member = #value;));
        }
        if let Some(kind) = attributes.one_of(&["skip", "persist"])? {
            if kind == "persist" {
                let persist = quote_spanned!(ty.span()=> <#ty as ::smpw_guest::Persist>);
                self.store.extend(quote!(#persist::store(&model.#member, writer);));
                self.restore.extend(quote!(model.#member = #persist::restore(reader)?;));
            }
            return attributes.finish("a member that is not published");
        }
        let (about, mut options) = (attributes.about(member)?, attributes.field_options()?);
        options.manual = attributes.flag("manual")?;
        let (lower, upper, on_change) =
            (attributes.expression("lower")?, attributes.expression("upper")?, attributes.expression("on_change")?);
        attributes.finish("a member of a model")?;

        let feature = quote_spanned!(ty.span()=> <#ty as ::smpw_guest::__private::Feature>);
        self.types.extend(quote!(#feature::types()?;));
        // An attribute that fits only some kinds of member holds the type to those.
        let bounds = [
            (options != FieldOptions::default()).then(|| quote!(::smpw_guest::__private::Field)),
            (lower.is_some() || upper.is_some()).then(|| quote!(::smpw_guest::__private::Holder)),
            on_change.is_some().then(|| quote!(::smpw_guest::__private::Failing)),
        ];
        for bound in bounds.into_iter().flatten() {
            self.types.extend(quote_spanned!(ty.span()=> { fn fits<T: #bound>() {} fits::<#ty>(); }));
        }
        let (lower, upper) = (lower.map_or(quote!(0), |lower| quote!(#lower)), optional(upper));
        let on_change = optional(on_change.map(
            |method| quote!(|model: &mut Self| ::smpw_guest::__private::Outcome::into_result(Self::#method(model))),
        ));
        let options = quote!(::smpw_guest::__private::Options { about: #about, field: #options, lower: #lower, upper: #upper, on_change: #on_change });
        self.construct.extend(quote!(#feature::construct(&mut model.#member, publication, #options)?;));
        self.publish.extend(quote!(#feature::publish(&mut model.#member, publication, #options, |model: &mut Self| &mut model.#member)?;));
        Ok(())
    }
}
