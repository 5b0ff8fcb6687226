//! The operators' type when one declaration is not just one operator: there are fields, lists, or
//! the operators of a base.
//!
//! It is then a number in a struct, so that a selector gets its index without a branch. Constants
//! and functions stand in for an enum's variants, and are spelled alike: `Op::Add(Ty::I32)`.

use crate::names::{Names, generated, imports};
use crate::operators::{attributes, must_have_operators};
use burg_grammar::model::{Declaration, Model};
use proc_macro2::TokenStream;
use quote::quote;

pub(crate) fn is_needed(model: &Model) -> bool {
    model.layers.iter().any(|layer| layer.base_operators.is_some())
        || model.operators.iter().any(|it| it.list.is_some() || !it.fields.is_empty())
}

/// The struct and its constructors. Attributes can be put before it.
pub(crate) fn declare(model: &Model, names: &Names) -> TokenStream {
    let Names { burg, op, visibility, .. } = names;
    let last_layer = model.layers.len() - 1;
    let own = model.declarations.iter().filter(|it| it.layer == last_layer);
    let constructors = own.clone().map(|it| constructor(model, names, it));
    let from_base = model.layers[last_layer].base_operators.as_ref().map(|base| {
        let inherited = own.clone().next().map_or(model.operators.len(), |it| it.first.into());
        let check = must_have_operators(model, names, base, inherited);
        quote! {
            #check

            impl ::core::convert::From<#base> for #op {
                #[inline]
                fn from(base: #base) -> Self {
                    Self(#burg::Operator::index(base) as u16)
                }
            }
        }
    });
    let imports = imports(&model.layers[last_layer]);
    quote! {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #visibility struct #op(u16);

        const _: () = {
            #imports

            #[allow(dead_code, non_snake_case, non_upper_case_globals)]
            impl #op { #(#constructors)* }
        };

        #from_base

        impl ::core::fmt::Debug for #op {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.write_str(self.name())
            }
        }
    }
}

fn constructor(model: &Model, names: &Names, declaration: &Declaration) -> TokenStream {
    let Declaration { name, first, .. } = declaration;
    let (name, attributes, visibility) =
        (generated(&name.text, name), attributes(model, declaration), &names.visibility);
    if declaration.fields.is_empty() {
        return quote!(#attributes #visibility const #name: Self = Self(#first););
    }
    // The fields are the digits of its distance from the first.
    let (mut parameters, mut distance) = (Vec::new(), quote!(0));
    for (field, &(of_enum, _)) in
        declaration.fields.iter().zip(&model.operators[usize::from(*first)].fields)
    {
        let (field, variants) = (&field.ident, &model.enums[of_enum].variants);
        let (of_enum, radix, digits) =
            (&model.enums[of_enum].name.ident, variants.len() as u16, 0_u16..);
        let arms = variants.iter().zip(digits).map(|((variant, _), digit)| {
            let variant = &variant.ident;
            quote!(#of_enum::#variant => #digit,)
        });
        parameters.push(quote!(#field: #of_enum));
        distance = quote!((#distance * #radix + match #field { #(#arms)* }));
    }
    quote! {
        #attributes
        #[inline]
        #[must_use]
        #visibility const fn #name(#(#parameters),*) -> Self {
            Self(#first + #distance)
        }
    }
}

/// The methods that tell how to chain an operator's further operands, if any takes them.
pub(crate) fn lists(model: &Model) -> Option<TokenStream> {
    let (mut ends, mut links) = (TokenStream::new(), TokenStream::new());
    for (index, list) in model.lists.iter().enumerate() {
        let users =
            (0_u16..).zip(&model.operators).filter(|(_, it)| it.list == Some(index)).map(|it| it.0);
        let (users, end, first) = (quote!(#(#users)|*), list.end, list.links.start);
        ends.extend(quote!(#users => ::core::option::Option::Some(Self(#end)),));
        for link in list.links.clone() {
            let sort = model.operators[usize::from(link)].operands[0];
            links.extend(quote!((#users, #sort) => Self(#link),));
        }
        // An element of another sort makes its link ill-typed, and a selector says so.
        links.extend(quote!((#users, _) => Self(#first),));
    }
    (!model.lists.is_empty()).then(|| {
        quote! {
            #[inline]
            fn list_end(self) -> ::core::option::Option<Self> {
                match self.0 {
                    #ends
                    _ => ::core::option::Option::None,
                }
            }

            #[inline]
            fn list_link(self, sort: u16) -> Self {
                match (self.0, sort) {
                    #links
                    _ => self,
                }
            }
        }
    })
}
