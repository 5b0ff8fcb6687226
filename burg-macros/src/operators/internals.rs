//! `OperatorInternals`: what an operator's declaration says about its payload, sorts and lists.

use crate::names::{Names, imports};
use burg_core::__private::ResultSort;
use burg_grammar::model::{Model, Operator};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

pub(super) fn emit(model: &Model, names: &Names) -> TokenStream {
    let Names { burg, op, .. } = names;
    let private = quote!(#burg::__private);
    let writer = Writer { model, index: quote!(#burg::Operator::index(self)), private: &private };
    let methods = [
        Some(writer.payload_type()),
        Some(writer.sorts()),
        writer.takes(),
        writer.lists(),
        writer.reference_type(),
    ];
    quote!(impl #private::OperatorInternals<Self> for #op { #(#methods)* })
}

/// A method that returns `None` leaves the trait's default in place.
struct Writer<'a> {
    model: &'a Model,
    /// The expression for the index of `self`.
    index: TokenStream,
    /// The path of `burg::__private`.
    private: &'a TokenStream,
}

impl Writer<'_> {
    /// The elements of an array that has a number for each operator.
    fn table(&self, number: impl Fn(&Operator) -> u16) -> TokenStream {
        let numbers = self.model.operators.iter().map(number).map(Literal::u16_unsuffixed);
        quote!(#(#numbers),*)
    }

    fn payload_type(&self) -> TokenStream {
        let Self { model, index, private } = self;
        let types = model
            .operators
            .iter()
            .map(|operator| format_ident!("{}", format!("{:?}", operator.payload_type())));
        quote! {
            #[inline]
            fn payload_type(self) -> #private::tables::PayloadType {
                use #private::tables::PayloadType as Type;
                const TYPES: &[Type] = &[#(Type::#types),*];
                TYPES[#index]
            }
        }
    }

    fn sorts(&self) -> TokenStream {
        let Self { model, index, private } = self;
        let results =
            self.table(|operator| operator.result.map_or(ResultSort::STATEMENT.0, |sort| sort.0));
        // The first two operands' sorts have tables of their own, which take one load.
        let [firsts, seconds] = [0, 1].map(|position| {
            self.table(|operator| operator.operands.get(position).map_or(0, |sort| sort.0))
        });
        let wide =
            model.operators.iter().enumerate().filter(|(_, operator)| operator.operands.len() > 2);
        let wide = wide.map(|(number, operator)| {
            let sorts = operator.operands.iter().map(|sort| sort.0);
            quote!((#number, 2..) => [#(#sorts),*][position],)
        });
        quote! {
            #[inline]
            fn result_sort(self) -> #private::ResultSort {
                const RESULTS: &[u16] = &[#results];
                #private::ResultSort(RESULTS[#index])
            }

            #[inline]
            fn operand_sort(self, position: usize) -> #private::SortId {
                const FIRSTS: &[u16] = &[#firsts];
                const SECONDS: &[u16] = &[#seconds];
                #private::SortId(match (#index, position) {
                    #(#wide)*
                    (index, 0) => FIRSTS[index],
                    (index, _) => SECONDS[index],
                })
            }
        }
    }

    /// It is needed if an operand takes several sorts.
    fn takes(&self) -> Option<TokenStream> {
        let Self { model, private, .. } = self;
        let pairs = model.unions.iter().map(|(union, members)| {
            let union = union.0;
            let members = members.iter().map(|member| member.0);
            quote!((#union, #(#members)|*))
        });
        (!model.unions.is_empty()).then(|| {
            quote! {
                #[inline]
                #[allow(clippy::manual_range_patterns, clippy::unnested_or_patterns)]
                fn takes(self, position: usize, result: #private::ResultSort) -> bool {
                    let wanted = #private::OperatorInternals::operand_sort(self, position).0;
                    wanted == result.0 || ::core::matches!((wanted, result.0), #(#pairs)|*)
                }
            }
        })
    }

    /// They are needed if an operator takes any number of operands. The type is then a struct.
    fn lists(&self) -> Option<TokenStream> {
        let Self { model, private, .. } = self;
        let some = quote!(::core::option::Option::Some);
        let mut ends = TokenStream::new();
        let mut links = TokenStream::new();
        for (id, list) in model.lists.entries() {
            let users = model.operators.entries().filter(|(_, operator)| operator.list == Some(id));
            let users = users.map(|(user, _)| user.0);
            let users = quote!(#(#users)|*);
            let end = list.end.0;
            ends.extend(quote!(#users => #some(Self(#end)),));
            for &link in &list.links {
                let element = model.operators[link].operands[0].0;
                let link = link.0;
                links.extend(quote!((#users, #element) => #some(Self(#link)),));
            }
            // An element of another sort makes its link ill-typed, and a selector says so.
            let any_link = list.links[0].0;
            links.extend(quote!((#users, _) => #some(Self(#any_link)),));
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
                fn list_link(self, element: #private::ResultSort) -> ::core::option::Option<Self> {
                    match (self.0, element.0) {
                        #links
                        _ => ::core::option::Option::None,
                    }
                }
            }
        })
    }

    /// It is needed if a payload is a reference.
    fn reference_type(&self) -> Option<TokenStream> {
        let Self { model, index, .. } = self;
        let arms = model.operators.iter().enumerate().filter_map(|(number, operator)| {
            let target = operator.payload.as_ref().filter(|payload| payload.is_reference)?.tokens.as_ref()?;
            let imports = imports(&model.layers[model.declarations[operator.declaration?].layer]);
            Some(quote!(#number => { #imports ::core::option::Option::Some(::core::any::TypeId::of::<#target>()) }))
        });
        let arms: TokenStream = arms.collect();
        (!arms.is_empty()).then(|| {
            quote! {
                #[inline]
                fn reference_type(self) -> ::core::option::Option<::core::any::TypeId> {
                    match #index {
                        #arms
                        _ => ::core::option::Option::None,
                    }
                }
            }
        })
    }
}
