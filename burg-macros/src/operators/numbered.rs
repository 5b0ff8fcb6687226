//! The operators' type when one declaration is not just one operator: there are fields, lists, or
//! the operators of a base.
//!
//! It is then a number in a struct, so that a selector gets its index without a branch. Constants
//! and functions stand in for an enum's variants, and are spelled alike: `Op::Add(Ty::I32)`.

use super::base::must_have_operators;
use super::docs::attributes;
use crate::names::{Names, generated, imports};
use burg_grammar::model::{Declaration, Model};
use burg_grammar::syntax::LayerId;
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn is_needed(model: &Model) -> bool {
    model.layers.iter().any(|layer| layer.base_operators.is_some())
        || model
            .operators
            .iter()
            .any(|operator| operator.list.is_some() || !operator.fields.is_empty())
}

/// The struct and its constructors. Attributes can be put before it.
pub(super) fn declare(model: &Model, names: &Names) -> TokenStream {
    let Names { burg, op, visibility, .. } = names;
    let last_layer = LayerId::new(model.layers.len() - 1);
    let own = model.declarations.iter().filter(|line| line.layer == last_layer);
    let constructors = own.clone().map(|line| constructor(model, names, line));
    let from_base = model.layers[last_layer].base_operators.as_ref().map(|base| {
        let inherited = own.clone().next().map_or(model.operators.len(), |line| line.first.index());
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

/// A constant, or a function of the fields if the declaration has any.
fn constructor(model: &Model, names: &Names, declaration: &Declaration) -> TokenStream {
    let name = generated(&declaration.name.text, &declaration.name);
    let attributes = attributes(model, declaration);
    let visibility = &names.visibility;
    let first = declaration.first.0;
    if declaration.fields.is_empty() {
        return quote!(#attributes #visibility const #name: Self = Self(#first););
    }
    // The fields are the digits of the operator's distance from the first.
    let mut parameters = Vec::new();
    let mut distance = quote!(0);
    for (field, value) in declaration.fields.iter().zip(&model.operators[declaration.first].fields)
    {
        let field = &field.ident;
        let of_enum = &model.enums[value.of_enum];
        let enum_name = &of_enum.name.ident;
        let radix = of_enum.variants.len() as u16;
        let arms = of_enum.variants.iter().zip(0_u16..).map(|(variant, digit)| {
            let variant = &variant.name.ident;
            quote!(#enum_name::#variant => #digit,)
        });
        parameters.push(quote!(#field: #enum_name));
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
