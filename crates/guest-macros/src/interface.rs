//! `#[interface]`

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Error, ItemTrait, Result, TraitItem, TypeParamBound};

use crate::attributes::{Attributes, refuse_generics};
use crate::invokable::{self, Method, Passing};

pub fn expand(arguments: TokenStream, mut item: ItemTrait) -> Result<TokenStream> {
    refuse_generics(&item.generics, "an interface")?;
    let mut attributes = Attributes::parse(arguments)?;
    let uuid = attributes.uuid()?;
    attributes.finish("an interface")?;
    let uuid =
        uuid.ok_or_else(|| Error::new_spanned(&item.ident, "write `#[interface(uuid = \"…\")]`; `uuidgen` makes one"))?;
    let mut methods = Vec::new();
    for member in &mut item.items {
        let TraitItem::Fn(method) = member else {
            return Err(Error::new_spanned(member, "an interface has only methods"));
        };
        let mut attributes = Attributes::strip(&mut method.attrs)?;
        let kind = attributes.one_of(&["operation", "getter", "setter"])?.unwrap_or("operation");
        methods.push(Method::read(kind, &mut method.sig, attributes)?);
    }

    let (ident, visibility, handle) = (&item.ident, &item.vis, format_ident!("{}Ref", item.ident));
    let bases: Vec<_> = item
        .supertraits
        .iter()
        .filter_map(|bound| if let TypeParamBound::Trait(base) = bound { Some(&base.path) } else { None })
        .collect();
    // A handle dereferences to that of its first base, and in the end to `Object`.
    let inner = bases.first().map_or(quote!(::smpw_guest::Object), |base| quote!(dyn #base));
    let inner = quote!(<#inner as ::smpw_guest::ComponentType>);
    let (types, publish) =
        (invokable::register_types(&methods), invokable::publish(&methods, &quote!(<M as #ident>), &quote!(&through))?);
    let calls = methods.iter().map(proxy);
    let doc = format!("A component that implements [`{ident}`].");
    Ok(quote! {
        #item

        #[doc = #doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #visibility struct #handle(#inner::Handle);

        #[allow(dead_code, unused_mut, unused_variables, clippy::too_many_arguments, clippy::wrong_self_convention, clippy::should_implement_trait)]
        impl #handle {
            #(#calls)*
        }

        impl ::core::ops::Deref for #handle {
            type Target = #inner::Handle;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl ::core::convert::From<#handle> for ::smpw_guest::Object {
            fn from(handle: #handle) -> Self {
                handle.0.into()
            }
        }

        impl ::smpw_guest::ComponentType for dyn #ident {
            const TYPE: ::core::option::Option<::smpw_guest::Uuid> = Some(#uuid);
            type Handle = #handle;

            fn wrap(component: ::smpw_guest::Object) -> #handle {
                #handle(#inner::wrap(component))
            }
        }

        #[diagnostic::do_not_recommend]
        #[allow(unused_mut, unused_variables, clippy::let_unit_value, clippy::needless_question_mark)]
        impl<M: ::smpw_guest::Model + #ident> ::smpw_guest::__private::Implements<M> for dyn #ident {
            fn bases(all: &mut ::std::vec::Vec<::smpw_guest::Uuid>) {
                all.push(#uuid);
                #(<dyn #bases as ::smpw_guest::__private::Implements<M>>::bases(all);)*
            }

            fn types() -> ::smpw_guest::Result<()> {
                #types
                #(<dyn #bases as ::smpw_guest::__private::Implements<M>>::types()?;)*
                Ok(())
            }

            fn publish(publication: &::smpw_guest::Publication<M>, through: &[::smpw_guest::Uuid]) -> ::smpw_guest::Result<()> {
                let through = [through, &[#uuid]].concat();
                #(<dyn #bases as ::smpw_guest::__private::Implements<M>>::publish(publication, &through)?;)*
                #publish
                Ok(())
            }
        }
    })
}

/// The method of the handle that calls `method` on another component.
fn proxy(method: &Method) -> TokenStream {
    let Method { ident, name, description, .. } = method;
    // Hygienic, so that no parameter can have one of these names.
    let [caller, data, rest] =
        ["caller", "data", "rest"].map(|name| syn::Ident::new(name, proc_macro2::Span::mixed_site()));
    let inputs = method.parameters.iter().map(|invokable::Parameter { ident, written, .. }| quote!(#ident: #written));
    let values = method.parameters.iter().filter(|parameter| parameter.passing != Passing::Out).map(|parameter| {
        let (ident, owned) = (&parameter.ident, &parameter.owned);
        match (parameter.passing, &parameter.written) {
            (Passing::Value, _) => quote!(&#ident),
            (_, syn::Type::Reference(to)) if matches!(&*to.elem, syn::Type::Path(path) if path.path.is_ident("str")) => quote!(&<#owned>::from(#ident)),
            _ => quote!(&*#ident),
        }
    });
    let target = quote!(#caller, self.into(), &SIGNATURE);
    let body = match method.kind {
        "getter" => quote!(::smpw_guest::__private::get_property(#target)),
        "setter" => quote!(::smpw_guest::__private::set_property(#target, #(#values),*)),
        _ => {
            let results =
                method.parameters.iter().filter(|parameter| parameter.is_result()).map(|parameter| &parameter.ident);
            let returned =
                method.returned.as_ref().map_or(quote!(Ok(())), |_| quote!(::smpw_guest::Argument::unpack(&mut #rest)));
            quote! {
                let mut #data = ::smpw_guest::__private::Buffer::empty();
                #(::smpw_guest::Argument::pack(#values, &mut #data);)*
                ::smpw_guest::__private::call(#target, &mut #data)?;
                let mut #rest = &#data[..];
                #(*#results = ::smpw_guest::Argument::unpack(&mut #rest)?;)*
                #returned
            }
        }
    };
    let (parameters, returned) =
        (method.parameter_list(), method.returned.as_ref().map_or(quote!(()), |ty| quote!(#ty)));
    let doc = if description.is_empty() { format!("Calls `{name}`.") } else { description.clone() };
    quote! {
        #[doc = #doc]
        pub fn #ident(self, #caller: &mut impl ::smpw_guest::Caller, #(#inputs),*) -> ::smpw_guest::Result<#returned> {
            static SIGNATURE: ::smpw_guest::__private::Signature = ::smpw_guest::__private::Signature { name: #name, parameters: || Ok(#parameters) };
            #body
        }
    }
}
