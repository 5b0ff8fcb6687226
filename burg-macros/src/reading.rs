//! The expressions that read a node's operator, fields and payload.

use crate::names::{imports, local};
use burg_core::__private::OperatorId;
use burg_grammar::model::{Family, Member, Model, Node};
use burg_grammar::syntax::LayerId;
use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::quote;

/// Its methods take a pattern, and an expression for the node that it has matched.
pub(crate) struct Reader<'a> {
    pub(crate) model: &'a Model,
    pub(crate) burg: &'a TokenTree,
    pub(crate) graph: &'a Ident,
}

/// One arm of a `match` on a node's operator.
struct OperatorArm {
    operators: Vec<OperatorId>,
    value: TokenStream,
}

impl Reader<'_> {
    pub(crate) fn payload(&self, pattern: &Node, node: &TokenStream) -> TokenStream {
        let Self { model, burg, graph } = self;
        // All of a pattern's operators have the same type of payload.
        let payload = model.operators[pattern.operators[0]].payload.as_ref();
        let rust_type = payload.map(|payload| {
            payload.tokens.clone().unwrap_or_else(|| {
                let name = local(&payload.name);
                let is_primitive = payload.name.starts_with(char::is_lowercase);
                if is_primitive { quote!(#name) } else { quote!(#burg::ir::#name) }
            })
        });
        if payload.is_some_and(|payload| payload.is_reference) {
            return quote!(#burg::__private::reference::<#rust_type, _>(#graph, #node));
        }
        quote!(<#rust_type as #burg::Payload>::unpack(#graph.payload(#node)))
    }

    /// The node as the user knows it. `allocate` runs the actions on copies of the nodes.
    pub(crate) fn original(&self, node: &TokenStream) -> TokenStream {
        let Self { burg, graph, .. } = self;
        quote!(#burg::__private::original(#graph, #node))
    }

    /// The node's value in the pattern's family, or else its operator as the rule's layer knows it.
    pub(crate) fn operator(
        &self,
        pattern: &Node,
        node: &TokenStream,
        layer: LayerId,
    ) -> TokenStream {
        let Self { model, burg, graph } = self;
        let family = pattern.family.map(|family| &model.families[family]);
        if let Some(family) = family.filter(|family| family.members[0].value.is_some()) {
            return self.family_value(family, node);
        }
        // A later layer may have extended the operators, and so given them a new type.
        let mut later_layers = model.layers.iter().skip(layer.index() + 1);
        match later_layers.find_map(|later| later.base_operators.as_ref()) {
            Some(base) => quote!(<#base>::ALL[#burg::Operator::index(#graph.op(#node))]),
            None => quote!(#graph.op(#node)),
        }
    }

    fn family_value(&self, family: &Family, node: &TokenStream) -> TokenStream {
        // One member as it is written stands for all choices of its fields, and gets one arm.
        let declaration = |member: &Member| self.model.operators[member.operator].declaration;
        let written = family.members.chunk_by(|member, next| {
            declaration(member).is_some() && declaration(member) == declaration(next)
        });
        let arms = written.map(|members| OperatorArm {
            operators: members.iter().map(|member| member.operator).collect(),
            value: members[0].value.clone().unwrap_or_default(),
        });
        let choice = self.by_operator(node, arms);
        let imports = imports(&self.model.layers[family.layer]);
        let lints = &family.lints;
        let value = local("value");
        quote!({ #imports #lints let #value = #choice; #value })
    }

    pub(crate) fn field(&self, pattern: &Node, position: usize, node: &TokenStream) -> TokenStream {
        let field_of = |operator: OperatorId| self.model.operators[operator].fields[position];
        let of_enum = &self.model.enums[field_of(pattern.operators[0]).of_enum];
        let enum_name = &of_enum.name.ident;
        let arms = of_enum.variants.entries().map(|(id, variant)| {
            let operators = pattern.operators.iter().copied();
            let variant = &variant.name.ident;
            OperatorArm {
                operators: operators.filter(|&operator| field_of(operator).variant == id).collect(),
                value: quote!(#enum_name::#variant),
            }
        });
        let choice = self.by_operator(node, arms);
        let imports = imports(&self.model.layers[of_enum.layer]);
        quote!({ #imports #choice })
    }

    fn by_operator(
        &self,
        node: &TokenStream,
        arms: impl Iterator<Item = OperatorArm>,
    ) -> TokenStream {
        let Self { burg, graph, .. } = self;
        let arms =
            arms.filter(|arm| !arm.operators.is_empty()).map(|OperatorArm { operators, value }| {
                let numbers =
                    operators.into_iter().map(|operator| Literal::u16_unsuffixed(operator.0));
                quote!(#(#numbers)|* => #value,)
            });
        quote! {
            match #burg::Operator::index(#graph.op(#node)) {
                #(#arms)*
                _ => ::core::unreachable!("the rule matched"),
            }
        }
    }
}
