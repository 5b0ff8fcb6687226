//! The selector's type, with its public constants, and the enums of its goals and values.
//!
//! A grammar has one selector for each of its cost models, which are its named sets of costs.
//! [`emit`] runs for each of them, and [`shared_items`] once for all. The user's code is emitted
//! by [`impls`](crate::impls).

use crate::names::{Generics, Names};
use crate::tables;
use burg_grammar::syntax::Attributes;
use burg_grammar::{Grammar, Verdict};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// One selector: its struct, its public constants and `new`, its tables and its traits. `impls` are
/// put in the block that defines `__BURG_TABLES`, because they name that constant.
pub(crate) fn emit(grammar: &Grammar, names: &Names, impls: TokenStream) -> TokenStream {
    let Names { burg, visibility, selector, value, .. } = names;
    let Generics { parameters, arguments, where_clause, .. } = &names.type_generics;
    let header = grammar.model.header();
    let Attributes { docs, lints, .. } = &header.attributes;
    let summary = summary(grammar);
    let debug_name = selector.to_string();
    // A verdict is what the analysis found out about a property of the grammar. The RTG (register
    // transfer graph) criterion says that no cover of a tree deadlocks: see docs/scheduling.md.
    let verdict = |verdict: &Verdict| option_expression(verdict.holds());
    let [dag_optimal, complete, rtg] =
        [&grammar.dag_optimal, &grammar.complete, &grammar.rtg].map(verdict);
    let states = option_expression(grammar.states());
    let bytes = grammar.table_bytes();
    let tables = tables::emit(grammar, burg);
    let traits = selector_traits(grammar, names);
    quote! {
        #docs
        #[doc = #summary]
        #lints
        #visibility struct #selector<#parameters> #where_clause {
            buffers: #burg::__private::Buffers<#value<#arguments>>,
        }

        impl<#parameters> #selector<#arguments> #where_clause {
            /// Whether its covers are the cheapest on every DAG; `None` if that is unproved.
            #visibility const DAG_OPTIMAL: ::core::option::Option<bool> = #dag_optimal;
            /// Whether every well-typed input has a cover; `None` if that is unproved.
            #visibility const COMPLETE: ::core::option::Option<bool> = #complete;
            /// Whether it meets the RTG criterion; `None` if that does not apply.
            #visibility const RTG: ::core::option::Option<bool> = #rtg;
            /// The states of its automaton; `None` if it builds them on demand, at run time.
            #visibility const STATES: ::core::option::Option<usize> = #states;
            /// The size of its automaton's tables on a 64-bit machine.
            #visibility const TABLE_BYTES: usize = #bytes;

            /// A selector with empty buffers. Keep it, and later calls will not allocate.
            #[must_use]
            #visibility fn new() -> Self {
                Self { buffers: ::core::default::Default::default() }
            }
        }

        impl<#parameters> ::core::default::Default for #selector<#arguments> #where_clause {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<#parameters> ::core::fmt::Debug for #selector<#arguments> #where_clause {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_struct(#debug_name).finish_non_exhaustive()
            }
        }

        #lints
        const _: () = {
            // A constant, so that the hot loops are compiled for these tables in any crate.
            const __BURG_TABLES: &#burg::__private::tables::Tables<'static> = #tables;

            #traits
            #impls
        };
    }
}

/// `Selector` and `SelectorInternals`.
fn selector_traits(grammar: &Grammar, names: &Names) -> TokenStream {
    let Names { burg, selector, goal, value, op, variants, .. } = names;
    let Generics { parameters, arguments, where_clause, .. } = &names.type_generics;
    let declared_error = grammar.model.header().error.clone();
    let error = declared_error.unwrap_or_else(|| quote!(::core::convert::Infallible));
    let private = quote!(#burg::__private);
    let variants = variants.iter();
    quote! {
        impl<#parameters> #burg::Selector for #selector<#arguments> #where_clause {
            type Op = #op;
            type Goal = #goal;
            type Value = #value<#arguments>;
            type Error = #error;
        }

        impl<#parameters> #private::SelectorInternals<#op, #goal, #value<#arguments>>
            for #selector<#arguments> #where_clause
        {
            #[inline(always)]
            fn tables(&self) -> &#private::tables::Tables<'_> {
                __BURG_TABLES
            }

            #[inline(always)]
            fn parts(&mut self) -> (&#private::tables::Tables<'_>, &mut #private::Buffers<#value<#arguments>>) {
                (__BURG_TABLES, &mut self.buffers)
            }

            #[inline(always)]
            fn nonterminal(goal: #goal) -> #private::NonterminalId {
                #private::NonterminalId(goal as u16)
            }

            fn goal_at(nonterminal: #private::NonterminalId) -> #goal {
                const GOALS: &[#goal] = &[#(#goal::#variants),*];
                GOALS[nonterminal.index()]
            }

            fn op_at(&self, operator: #private::OperatorId) -> #op {
                <#op>::ALL[operator.index()]
            }
        }
    }
}

/// The tokens `Some(value)` or `None`, with full paths. `quote!` would emit just the content.
fn option_expression(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(
        quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(#value)),
    )
}

/// The end of the selector's documentation.
fn summary(grammar: &Grammar) -> String {
    let labelling = match grammar.states() {
        Some(states) => format!("{states} states, {} bytes of tables", grammar.table_bytes()),
        None => "with states that are built on demand".to_owned(),
    };
    let costs = grammar
        .cost_model
        .as_ref()
        .map_or(String::new(), |model| format!(", with the `{}` costs", model.text));
    format!(
        "\nAn instruction selector of {} rules{costs}; its methods are those of `burg::Selector`.\n\n\
         - DAG-optimal: {}\n- Complete: {}\n- RTG criterion: {}\n- Labelling: {labelling}",
        grammar.model.rules.len(),
        grammar.dag_optimal,
        grammar.complete,
        grammar.rtg,
    )
}

/// The goals and the values, which all cost models share, and an alias that names the first
/// model's selector after its model, as the other selectors are named.
pub(crate) fn shared_items(grammar: &Grammar, names: &Names) -> TokenStream {
    let Names { visibility, selector, goal, value, variants, .. } = names;
    let Generics { parameters, arguments, where_clause, markers, .. } = &names.type_generics;
    let nonterminals = &grammar.model.nonterminals;
    let docs = nonterminals.iter().map(|nonterminal| {
        let Attributes { docs, lints, .. } = &nonterminal.attributes;
        let name = format!("\n`{}`", nonterminal.name.text);
        // The nonterminal for a list is made up by the macro, so it is hidden.
        let hidden_if_list =
            nonterminal.element.map(|_| quote!(#[doc(hidden)] #[allow(non_camel_case_types)]));
        quote!(#docs #[doc = #name] #lints #hidden_if_list)
    });
    let docs: Vec<_> = docs.collect();
    let types = nonterminals
        .iter()
        .map(|nonterminal| nonterminal.rust_type.clone().unwrap_or_else(|| quote!(())));
    let types: Vec<_> = types.collect();
    // Rust refuses an enum that does not use all its parameters.
    let unused = names.type_generics.has_parameter_missing_from(types.iter()).then(|| {
        quote!(#[doc(hidden)] __Unused(::core::convert::Infallible, ::core::marker::PhantomData<fn() -> (#markers)>))
    });
    let variants: &[_] = variants;
    let debug_names = variants.iter().map(ToString::to_string);
    let about_goals =
        format!("The nonterminals of [`{selector}`], each of which can be a root's goal.");
    let about_values = format!("What the actions of [`{selector}`] return, by nonterminal.");
    let lints = &grammar.model.header().attributes.lints;
    let alias = grammar.cost_model.as_ref().map(|model| {
        let alias = names.for_cost_model(grammar).selector;
        let about = format!("[`{selector}`] has the `{}` costs.", model.text);
        quote!(#[doc = #about] #[allow(dead_code, type_alias_bounds)] #visibility type #alias<#parameters> = #selector<#arguments>;)
    });
    quote! {
        #alias

        #[doc = #about_goals]
        #lints
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #visibility enum #goal { #(#docs #variants,)* }

        #[doc = #about_values]
        #[allow(dead_code)]
        #lints
        #visibility enum #value<#parameters> #where_clause { #(#docs #variants(#types),)* #unused }

        impl<#parameters> ::core::fmt::Debug for #value<#arguments> #where_clause {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match self {
                    #(Self::#variants(_) => f.debug_tuple(#debug_names).finish_non_exhaustive(),)*
                    _ => ::core::result::Result::Ok(()),
                }
            }
        }
    }
}
