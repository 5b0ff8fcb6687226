//! The names and generic parameters of the generated items.

use burg_core::__private::{IdVec, NonterminalId};
use burg_grammar::Grammar;
use burg_grammar::model::{Model, variant_name};
use burg_grammar::syntax::{Header, Layer, Name, mentions};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::GenericParam;
use syn::ext::IdentExt;

#[derive(Clone)]
pub(crate) struct Names {
    /// The path of the `burg` crate, which the user may have renamed.
    pub(crate) burg: TokenTree,
    pub(crate) visibility: TokenStream,
    pub(crate) selector: Ident,
    pub(crate) goal: Ident,
    pub(crate) value: Ident,
    /// The operators' type.
    pub(crate) op: TokenStream,
    /// The variants of the enums of goals and of values.
    pub(crate) variants: IdVec<NonterminalId, Ident>,
    /// The header's generics, which the actions always have.
    pub(crate) generics: Generics,
    /// Those of the selector's type. They are the header's if a nonterminal's type or the error's
    /// needs them, and else there are none.
    pub(crate) type_generics: Generics,
}

#[derive(Clone, Default)]
pub(crate) struct Generics {
    /// Each with its bounds and a comma.
    pub(crate) parameters: TokenStream,
    /// Each without bounds, and a comma.
    pub(crate) arguments: TokenStream,
    pub(crate) where_clause: TokenStream,
    /// A tuple's contents that use every parameter.
    pub(crate) markers: TokenStream,
    names: Vec<String>,
}

/// An item that editors find at the user's name, and that lints know to be generated.
pub(crate) fn generated(text: &str, origin: &Name) -> Ident {
    let (first_token, _) = origin.place.spans();
    let span = Span::call_site().located_at(first_token);
    match &origin.ident {
        Some(ident) if origin.text == text => {
            let mut ident = ident.clone();
            ident.set_span(span);
            ident
        }
        _ => Ident::new(text, span),
    }
}

/// A variable that the user's tokens can neither see nor hide.
pub(crate) fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

/// A layer's `use` lines, for a block that holds some of its code.
pub(crate) fn imports(layer: &Layer) -> TokenStream {
    let uses = &layer.uses;
    quote!(#(#[allow(unused_imports)] #uses)*)
}

/// The parameters of the functions that hold the user's code.
pub(crate) struct Locals {
    pub(crate) production: Ident,
    pub(crate) graph: Ident,
    pub(crate) node: Ident,
    pub(crate) operands: Ident,
    /// With a `node` type, the user's handle for each node.
    pub(crate) handles: Ident,
    /// The only one that the user's tokens can see, if the header names it.
    pub(crate) context: Ident,
}

impl Locals {
    pub(crate) fn new(model: &Model) -> Self {
        let named = model.header().context.as_ref().and_then(|context| context.name.ident.clone());
        // With a `node` type, the parameter holds the nodes beside the user's context.
        let named = named.filter(|_| model.node_type.is_none());
        Self {
            production: local("production"),
            graph: local("graph"),
            node: local("node"),
            operands: local("operands"),
            handles: local("handles"),
            context: named.unwrap_or_else(|| local("context")),
        }
    }
}

impl Names {
    /// `None` if the grammar has no name.
    pub(crate) fn new(burg: TokenTree, model: &Model) -> Option<Self> {
        let header = model.header();
        let name = header.name.as_ref()?;
        let suffixed = |suffix: &str| generated(&format!("{}{suffix}", name.text), name);
        let op = match (&header.operators, model.operators_layer) {
            (_, None) => quote!(#burg::ir::Op),
            (Some(named), _) => named.clone(),
            (None, _) => TokenTree::from(suffixed("Op")).into(),
        };
        let generics = Generics::new(header);
        let types =
            model.nonterminals.iter().filter_map(|nonterminal| nonterminal.rust_type.as_ref());
        let mut types = types.chain(&header.error);
        let is_generic =
            types.any(|rust_type| generics.names.iter().any(|name| mentions(rust_type, name)));
        Some(Self {
            burg,
            visibility: header.visibility.clone(),
            selector: suffixed(""),
            goal: suffixed("Goal"),
            value: suffixed("Value"),
            op,
            variants: model
                .nonterminals
                .iter()
                .map(|nonterminal| generated(&nonterminal.variant, &nonterminal.name))
                .collect(),
            type_generics: if is_generic { generics.clone() } else { Generics::default() },
            generics,
        })
    }

    /// The same names, with that of the selector that has this grammar's cost model.
    pub(crate) fn for_cost_model(&self, grammar: &Grammar) -> Self {
        let Some(model) = &grammar.cost_model else { return self.clone() };
        let name = format!("{}{}", self.selector.unraw(), variant_name(&model.text));
        Self { selector: generated(&name, model), ..self.clone() }
    }
}

impl Generics {
    fn new(Header { generics: parameters, where_clause, .. }: &Header) -> Self {
        let mut generics = Self {
            parameters: quote!(#(#parameters,)*),
            where_clause: where_clause.to_token_stream(),
            ..Self::default()
        };
        for parameter in parameters {
            let (name, argument, marker) = match parameter {
                GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => {
                    (&lifetime.ident, quote!(#lifetime), quote!(&#lifetime (),))
                }
                GenericParam::Const(syn::ConstParam { ident, .. }) => {
                    (ident, quote!(#ident), quote!())
                }
                GenericParam::Type(syn::TypeParam { ident, .. }) => {
                    (ident, quote!(#ident), quote!(::core::marker::PhantomData<#ident>,))
                }
            };
            generics.names.push(name.to_string());
            generics.arguments.extend(quote!(#argument,));
            generics.markers.extend(marker);
        }
        generics
    }

    /// Whether none of these types mentions some parameter.
    pub(crate) fn has_parameter_missing_from<'a>(
        &self,
        types: impl Iterator<Item = &'a TokenStream> + Clone,
    ) -> bool {
        self.names.iter().any(|name| types.clone().all(|rust_type| !mentions(rust_type, name)))
    }
}
