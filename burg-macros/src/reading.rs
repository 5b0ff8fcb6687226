//! The expressions that read a node's operator, fields and payload.

use crate::actions::Arms;
use crate::names::{imports, local};
use burg_grammar::model::Node;
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;

impl Arms<'_> {
    pub(crate) fn payload(&self, pattern: &Node, node: &TokenStream) -> TokenStream {
        let (burg, graph) = (&self.names.burg, &self.locals.graph);
        let payload = self.model.operators[usize::from(pattern.operators[0])].payload.as_ref();
        let rust_type = payload.map(|payload| {
            let name = || local(&payload.name);
            match &payload.tokens {
                Some(tokens) => tokens.clone(),
                None if payload.name.starts_with(char::is_lowercase) => {
                    TokenTree::from(name()).into()
                }
                None => {
                    let name = name();
                    quote!(#burg::ir::#name)
                }
            }
        });
        if payload.is_some_and(|payload| payload.is_reference) {
            return quote!(#burg::__private::reference::<#rust_type, _>(#graph, #node));
        }
        quote!(<#rust_type as #burg::Payload>::unpack(#graph.payload(#node)))
    }

    /// The node's value in the pattern's family, or else its operator as the rule's layer knows it.
    pub(crate) fn operator(&self, pattern: &Node, node: &TokenStream, layer: usize) -> TokenStream {
        let (burg, graph, model) = (&self.names.burg, &self.locals.graph, self.model);
        if let Some(family) =
            pattern.family.map(|it| &model.families[it]).filter(|it| it.members[0].1.is_some())
        {
            // One member stands for all choices of its fields.
            let declaration = |op: u16| model.operators[usize::from(op)].declaration;
            let members = family.members.chunk_by(|one, next| {
                declaration(one.0).is_some() && declaration(one.0) == declaration(next.0)
            });
            let arms = members.map(|alike| {
                (alike.iter().map(|it| it.0).collect(), alike[0].1.clone().unwrap_or_default())
            });
            let (choice, imports, lints) =
                (self.by_operator(node, arms), imports(&model.layers[family.layer]), &family.lints);
            let value = local("value");
            return quote!({ #imports #lints let #value = #choice; #value });
        }
        match model.layers[layer + 1..].iter().find_map(|later| later.base_operators.as_ref()) {
            Some(base) => quote!(<#base>::ALL[#burg::Operator::index(#graph.op(#node))]),
            None => quote!(#graph.op(#node)),
        }
    }

    pub(crate) fn field(&self, pattern: &Node, position: usize, node: &TokenStream) -> TokenStream {
        let field = |op: u16| self.model.operators[usize::from(op)].fields[position];
        let of_enum = &self.model.enums[field(pattern.operators[0]).0];
        let arms = of_enum.variants.iter().enumerate().map(|(at, (variant, _))| {
            let (of_enum, variant) = (&of_enum.name.ident, &variant.ident);
            let operators = pattern.operators.iter().copied().filter(|&op| field(op).1 == at);
            (operators.collect(), quote!(#of_enum::#variant))
        });
        let (choice, imports) =
            (self.by_operator(node, arms), imports(&self.model.layers[of_enum.layer]));
        quote!({ #imports #choice })
    }

    /// A `match` that gives each arm's value for the operators beside it.
    fn by_operator(
        &self,
        node: &TokenStream,
        arms: impl Iterator<Item = (Vec<u16>, TokenStream)>,
    ) -> TokenStream {
        let (burg, graph) = (&self.names.burg, &self.locals.graph);
        let arms = arms.filter(|(operators, _)| !operators.is_empty()).map(|(operators, value)| {
            let operators = operators.into_iter().map(Literal::u16_unsuffixed);
            quote!(#(#operators)|* => #value,)
        });
        quote! {
            match #burg::Operator::index(#graph.op(#node)) {
                #(#arms)*
                _ => ::core::unreachable!("the rule matched"),
            }
        }
    }
}
