//! The user's guards, costs and actions, as arms of a `match` on the production.

use crate::bindings::{Binding, Bound, bindings};
use crate::names::{Locals, Names, generated, local};
use burg_grammar::model::{Model, Node, Rule};
use burg_grammar::syntax::{Cost, Name, mention};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::quote;

/// Writes the arms of one grammar.
pub(crate) struct Arms<'a> {
    pub(crate) model: &'a Model,
    pub(crate) names: &'a Names,
    pub(crate) locals: &'a Locals,
}

fn is_judged_by(rule: &Rule, name: &Name) -> bool {
    let cost = if let Cost::Computed(cost) = &rule.syntax.cost { Some(cost) } else { None };
    let name = name.ident.as_ref().map_or(String::new(), ToString::to_string);
    rule.syntax.guard.iter().chain(cost).any(|tokens| mention(tokens, &name).is_some())
}

fn value_names<'a>(bindings: &[Binding<'a>]) -> impl Iterator<Item = &'a Name> {
    bindings.iter().filter(|it| matches!(it.bound, Bound::Value(_))).filter_map(|it| it.name)
}

impl Arms<'_> {
    /// The arm that gives a rule's cost, if its guard holds. `ids` are the productions of its
    /// operand orders.
    pub(crate) fn judge(&self, rule: &Rule, ids: &[Literal]) -> TokenStream {
        let scope = self.scope(rule.syntax.layer, quote!(&));
        let orders: Vec<Vec<Binding>> = rule.orders.iter().map(bindings).collect();
        let bindings = self.read_nodes(&orders, ids, |name| is_judged_by(rule, name));
        let (cost, value) = (
            local("cost"),
            match &rule.syntax.cost {
                Cost::Fixed(cost) => quote!(#cost),
                Cost::Computed(cost) => cost.clone(),
            },
        );
        let mut verdict = quote!(let #cost: u32 = #value; ::core::option::Option::Some(#cost));
        if let Some(guard) = &rule.syntax.guard {
            verdict = quote!(if #guard { #verdict } else { ::core::option::Option::None });
        }
        quote!(#(#ids)|* => { #scope #bindings #verdict })
    }

    /// The arm that gets a rule's operands and runs its action.
    pub(crate) fn act(&self, rule: &Rule, ids: &[Literal]) -> TokenStream {
        let nonterminal = usize::from(rule.nonterminal);
        let (values, variant) = (&self.names.value, &self.names.variants[nonterminal]);
        let orders: Vec<Vec<Binding>> = rule.orders.iter().map(bindings).collect();
        let mut body = self.reduce_operands(&orders, ids);
        body.extend(self.scope(rule.syntax.layer, quote!(&mut)));
        body.extend(self.read_nodes(&orders, ids, |_| true));
        if let Some(Name { ident, .. }) = &rule.syntax.place_binding {
            let operands = &self.locals.operands;
            body.extend(quote!(let #ident: u32 = #operands.place();));
        }
        if rule.is_judged() {
            let all = orders[0].iter().filter_map(|binding| binding.name);
            let used = all.filter(|name| is_judged_by(rule, name)).map(|name| &name.ident);
            body.extend(quote!(let _ = (#(&#used,)*);));
        }
        let unit = quote!(());
        let rust_type = self.model.nonterminals[nonterminal].rust_type.as_ref().unwrap_or(&unit);
        let (value, action) = (local("value"), rule.syntax.action.as_ref().unwrap_or(&unit));
        quote! {
            #(#ids)|* => {
                #body
                // An action may be `todo!()`.
                #[allow(clippy::diverging_sub_expression)]
                let #value: #rust_type = #action;
                #[allow(unreachable_code)]
                return ::core::result::Result::Ok(#values::#variant(#value));
            }
        }
    }

    /// A layer's imports. An inherited layer also has its own name for the context.
    fn scope(&self, layer: usize, borrow: TokenStream) -> TokenStream {
        let (uses, context) = (&self.model.layers[layer].uses, &self.locals.context);
        let mut scope = TokenStream::new();
        for import in uses {
            scope.extend(quote!(#[allow(unused_imports)] #import));
        }
        if let Some((Name { ident, .. }, _)) = &self.model.layers[layer].header.context
            && layer + 1 < self.model.layers.len()
        {
            scope.extend(quote!(let #ident = #borrow *#context; let _ = &#ident;));
        }
        scope
    }

    /// Reduces a rule's operands, left to right in the input, and declares the names of their values.
    fn reduce_operands(&self, orders: &[Vec<Binding>], ids: &[Literal]) -> TokenStream {
        let Locals { production, operands, context, .. } = self.locals;
        let reduce = |binding: &Binding| {
            let Bound::Value(nonterminal) = binding.bound else { return None };
            let (pattern, method) = match binding.name {
                Some(Name { ident, .. }) => (quote!(#ident), quote!(get)),
                None => (quote!(()), quote!(skip)),
            };
            let node = self.descend(&binding.path);
            let reduced = quote!(#operands.#method::<#nonterminal, _, _>(#node, #context));
            // A pattern takes rustc less time than a `?`, and is enough if nothing can fail.
            Some(match self.model.header().error {
                Some(_) => quote!(let #pattern = #reduced?;),
                None => quote!(let ::core::result::Result::Ok(#pattern) = #reduced;),
            })
        };
        let mut by_order =
            orders.iter().map(|it| TokenStream::from_iter(it.iter().flat_map(reduce)));
        let first = by_order.next().unwrap_or_default();
        if orders.len() == 1 {
            return first;
        }
        let names: Vec<_> = value_names(&orders[0]).map(|name| &name.ident).collect();
        let (values, ids) = ((!names.is_empty()).then(|| quote!((#(#names,)*))), &ids[1..]);
        quote! {
            let (#(#names,)*) = match #production {
                #(#ids => { #by_order #values })*
                _ => { #first #values }
            };
        }
    }

    /// Declares the wanted names of operators and payloads.
    fn read_nodes(
        &self,
        orders: &[Vec<Binding>],
        ids: &[Literal],
        wanted: impl Fn(&Name) -> bool,
    ) -> TokenStream {
        let mut statements = TokenStream::new();
        for binding in &orders[0] {
            let Some(name) = binding.name.filter(|name| wanted(name)) else { continue };
            let node = || self.locate(name, &binding.path, orders, ids);
            let value = match binding.bound {
                Bound::Value(_) => continue,
                Bound::Payload(pattern) => self.payload(pattern, &node()),
                Bound::Operator(pattern) => self.operator(pattern, &node()),
            };
            let name = &name.ident;
            statements.extend(quote!(let #name = #value;));
        }
        statements
    }

    /// The node that a name belongs to. It is at `usual` unless the operands have changed places.
    fn locate(
        &self,
        name: &Name,
        usual: &[usize],
        orders: &[Vec<Binding>],
        ids: &[Literal],
    ) -> TokenStream {
        let mut arms = TokenStream::new();
        for (order, id) in orders.iter().zip(ids) {
            let mut same = order.iter().filter(|it| it.name.is_some_and(|it| it.text == name.text));
            if let Some(moved) = same.find(|it| it.path != usual) {
                let node = self.descend(&moved.path);
                arms.extend(quote!(#id => #node,));
            }
        }
        let (production, usual) = (&self.locals.production, self.descend(usual));
        if arms.is_empty() { usual } else { quote!(match #production { #arms _ => #usual }) }
    }

    fn descend(&self, path: &[usize]) -> TokenStream {
        let Locals { graph, node, .. } = self.locals;
        path.iter().fold(quote!(#node), |node, position| quote!(#graph.operand(#node, #position)))
    }

    fn payload(&self, pattern: &Node, node: &TokenStream) -> TokenStream {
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
        quote!(<#rust_type as #burg::Payload>::unpack(#graph.payload(#node)))
    }

    /// The node's operator, or its value in the pattern's family.
    fn operator(&self, pattern: &Node, node: &TokenStream) -> TokenStream {
        let graph = &self.locals.graph;
        match pattern.family.map(|it| &self.model.families[it]) {
            Some(family) if family.members[0].1.is_some() => {
                let operators = family.members.iter().map(|&(op, _)| {
                    let name = &self.model.operators[usize::from(op)].name;
                    generated(&name.text, name)
                });
                let results = family.members.iter().map(|member| &member.1);
                let (op, uses) = (&self.names.op, &self.model.layers[family.layer].uses);
                quote!({
                    #(#[allow(unused_imports)] #uses)*
                    match #graph.op(#node) {
                        #(#op::#operators => #results,)*
                        _ => ::core::unreachable!("the rule matched"),
                    }
                })
            }
            _ => quote!(#graph.op(#node)),
        }
    }
}
