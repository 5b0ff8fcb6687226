//! The user's guards, costs and actions, as two `match`es on the production.

use crate::names::{Generics, Names, accessor, generated, local};
use burg_core::tables::Storage;
use burg_grammar::Grammar;
use burg_grammar::model::{Model, Node, Pattern, Rule};
use burg_grammar::syntax::{Cost, Name, mention};
use proc_macro2::{Ident, Literal, TokenStream, TokenTree};
use quote::quote;

/// A name in a pattern, and the operand positions that lead to it from the root.
struct Binding<'a> {
    name: &'a Name,
    path: Vec<usize>,
    bound: Bound<'a>,
}

enum Bound<'a> {
    Value(u16),
    Operator(&'a Node),
    Payload(&'a Node),
}

struct Emitter<'a> {
    model: &'a Model,
    names: &'a Names,
    production: Ident,
    graph: Ident,
    node: Ident,
    place: Ident,
    values: Ident,
    context: Ident,
}

pub(crate) fn emit(grammar: &Grammar, names: &Names) -> TokenStream {
    let model = &grammar.model;
    let written = model.header().context.as_ref();
    let [production, graph, node, place, values] =
        ["production", "graph", "node", "place", "values"].map(local);
    let context = written.and_then(|it| it.0.ident.clone()).unwrap_or_else(|| local("context"));
    let emitter = Emitter { model, names, production, graph, node, place, values, context };

    // By rule, its productions in the order of its operand orders.
    let mut ids = vec![Vec::new(); model.rules.len()];
    for (id, production) in grammar.productions().iter().enumerate() {
        if let Some((rule, _)) = production.rule {
            ids[rule].push(Literal::usize_unsuffixed(id));
        }
    }
    let rules = model.rules.iter().zip(&ids).filter(|(_, ids)| !ids.is_empty());
    let judged = rules.clone().filter(|(rule, _)| rule.is_judged());
    let guards = judged.map(|(rule, ids)| emitter.judge(rule, ids));
    let actions = rules.map(|(rule, ids)| emitter.act(rule, ids));

    let Names { burg, selector, of_type, .. } = names;
    let Generics { parameters, where_clause, .. } = &names.generics;
    let Emitter { production, graph, node, place, values, context, .. } = &emitter;
    let (extra, context_type) = context_type(written.map(|it| it.1.clone()));
    let arguments = &of_type.arguments;
    let is_scheduled = model.nonterminals.iter().any(|it| it.storage() == Storage::Register);
    let run = is_scheduled.then(|| quote! {
        fn run<'__burg, __BurgGraph: #burg::Graph<Op = Self::Op>>(
            &'__burg mut self,
            graph: &'__burg __BurgGraph,
            roots: &[impl #burg::Root<Self::Goal>],
            context: &mut (#context_type),
        ) -> ::core::result::Result<#burg::Reduced<'__burg, Self>, #burg::SelectError<Self::Error>> {
            #burg::__private::select_scheduled(self, graph, roots, context)
        }
    });
    quote! {
        impl<#parameters #extra> #burg::Actions<#context_type> for #selector<#arguments> #where_clause {
            #run

            #[inline]
            fn judge<__BurgGraph: #burg::Graph<Op = Self::Op>>(
                #production: u16,
                #graph: &__BurgGraph,
                #node: #burg::NodeId,
                #context: &(#context_type),
            ) -> ::core::option::Option<u32> {
                let _ = (#graph, #node, &#context);
                match #production {
                    #(#guards)*
                    _ => ::core::option::Option::None,
                }
            }

            #[inline]
            fn act<__BurgGraph: #burg::Graph<Op = Self::Op>>(
                #production: u16,
                #graph: &__BurgGraph,
                #node: #burg::NodeId,
                #place: u32,
                #values: &#burg::__private::Values<Self::Value>,
                #context: &mut (#context_type),
            ) -> ::core::result::Result<Self::Value, Self::Error> {
                let _ = (#graph, #node, #place, #values, &#context);
                match #production {
                    #(#actions)*
                    _ => ::core::unreachable!("a helper is never a step"),
                }
            }
        }
    }
}

/// The context's type, and the generic parameter that `impl Trait` stands for.
fn context_type(written: Option<TokenStream>) -> (TokenStream, TokenStream) {
    let Some(written) = written else { return (quote!(), quote!(())) };
    let mut bounds = written.clone().into_iter();
    match bounds.next() {
        Some(TokenTree::Ident(word)) if word == "impl" => {
            (quote!(__BurgContext: #(#bounds)*), quote!(__BurgContext))
        }
        _ => (quote!(), written),
    }
}

/// Sorted by name, so that all operand orders of a rule list them alike.
fn bindings(pattern: &Pattern) -> Vec<Binding<'_>> {
    let (mut found, mut pending) = (Vec::new(), vec![(pattern, Vec::new())]);
    while let Some((pattern, path)) = pending.pop() {
        let mut bind = |name, bound| found.push(Binding { name, path: path.clone(), bound });
        match pattern {
            Pattern::Nonterminal(id, Some(name)) => bind(name, Bound::Value(*id)),
            Pattern::Node(node) => {
                node.binding.iter().for_each(|name| bind(name, Bound::Operator(node)));
                node.payload.iter().for_each(|name| bind(name, Bound::Payload(node)));
                let operands = node.operands.iter().enumerate();
                pending
                    .extend(operands.map(|(at, operand)| (operand, [&path[..], &[at]].concat())));
            }
            _ => {}
        }
    }
    found.sort_by_key(|binding| &binding.name.text);
    found
}

fn is_judged_by(rule: &Rule, name: &Name) -> bool {
    let cost = if let Cost::Computed(cost) = &rule.syntax.cost { Some(cost) } else { None };
    let name = name.ident.as_ref().map_or(String::new(), ToString::to_string);
    rule.syntax.guard.iter().chain(cost).any(|tokens| mention(tokens, &name).is_some())
}

impl Emitter<'_> {
    fn judge(&self, rule: &Rule, ids: &[Literal]) -> TokenStream {
        let scope = self.scope(rule.syntax.layer, quote!(&));
        let bindings = self.bind(rule, ids, |name| is_judged_by(rule, name));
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

    fn act(&self, rule: &Rule, ids: &[Literal]) -> TokenStream {
        let nonterminal = usize::from(rule.nonterminal);
        let (values, variant) = (&self.names.value, &self.names.variants[nonterminal]);
        let mut body = self.scope(rule.syntax.layer, quote!(&mut));
        body.extend(self.bind(rule, ids, |_| true));
        if let Some(Name { ident, .. }) = &rule.syntax.place_binding {
            let place = &self.place;
            body.extend(quote!(let #ident: u32 = #place;));
        }
        if rule.is_judged() {
            let all = bindings(&rule.orders[0]).into_iter().map(|binding| binding.name);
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
        let (uses, context) = (&self.model.layers[layer].uses, &self.context);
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

    fn bind(&self, rule: &Rule, ids: &[Literal], wanted: impl Fn(&Name) -> bool) -> TokenStream {
        let orders: Vec<Vec<Binding>> = rule.orders.iter().map(bindings).collect();
        let mut statements = TokenStream::new();
        for (at, binding) in orders[0].iter().enumerate().filter(|(_, it)| wanted(it.name)) {
            let mut node = self.descend(&binding.path);
            let others = orders.iter().zip(ids).filter(|(order, _)| order[at].path != binding.path);
            let (others, ids): (Vec<_>, Vec<_>) =
                others.map(|(it, id)| (self.descend(&it[at].path), id)).unzip();
            if !others.is_empty() {
                let production = &self.production;
                node = quote!(match #production { #(#ids => #others,)* _ => #node });
            }
            let (name, value) = (&binding.name.ident, self.read(&binding.bound, &node));
            statements.extend(quote!(let #name = #value;));
        }
        statements
    }

    fn descend(&self, path: &[usize]) -> TokenStream {
        let (graph, node) = (&self.graph, &self.node);
        path.iter().fold(quote!(#node), |node, position| quote!(#graph.operand(#node, #position)))
    }

    fn read(&self, bound: &Bound, node: &TokenStream) -> TokenStream {
        let (Names { burg, value, .. }, graph, values) = (self.names, &self.graph, &self.values);
        match bound {
            Bound::Value(nonterminal) => {
                let accessor = accessor(usize::from(*nonterminal));
                quote!(#values.operand(#node, #value::#accessor))
            }
            Bound::Payload(pattern) => {
                let payload =
                    self.model.operators[usize::from(pattern.operators[0])].payload.as_ref();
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
            Bound::Operator(pattern) => match pattern.family.map(|it| &self.model.families[it]) {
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
            },
        }
    }
}
