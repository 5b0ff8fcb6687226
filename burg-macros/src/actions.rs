//! The user's guards, costs and actions, as arms of a `match` on the production.

use crate::bindings::{Binding, Bound, bindings};
use crate::names::{Locals, Names, imports, local};
use burg_grammar::model::{Model, Rule};
use burg_grammar::syntax::{Cost, Name, may_return_a_value, mentions};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// Writes the arms of one grammar.
pub(crate) struct Arms<'a> {
    pub(crate) model: &'a Model,
    pub(crate) names: &'a Names,
    pub(crate) locals: &'a Locals,
}

fn is_judged_by(rule: &Rule, name: &Name) -> bool {
    let cost = if let Cost::Computed(cost) = &rule.syntax.cost { Some(cost) } else { None };
    rule.syntax.guard.iter().chain(cost).any(|tokens| mentions(tokens, &name.text))
}

impl Arms<'_> {
    /// The arm that gives a rule's cost, if its guard holds. `ids` are the productions of its
    /// operand orders.
    pub(crate) fn judge(&self, rule: &Rule, ids: &[Literal]) -> TokenStream {
        let scope = self.scope(rule.syntax.layer, quote!(&));
        let orders: Vec<Vec<Binding>> = rule.orders.iter().map(bindings).collect();
        let bindings = self.read_nodes(rule, &orders, ids, |name| is_judged_by(rule, name));
        let (cost, value) = (
            local("cost"),
            match &rule.syntax.cost {
                Cost::Fixed(cost) => quote!(#cost),
                Cost::Computed(cost) => cost.clone(),
            },
        );
        let mut verdict = quote!(let #cost: u32 = #value; ::core::option::Option::Some(#cost));
        if let Some(guard) = &rule.syntax.guard {
            // Unlike the condition of an `if`, that of an arm may hold a struct literal.
            verdict = quote!(match () { () if #guard => { #verdict } () => ::core::option::Option::None });
        }
        // The guard may only seem to use a name, and the action has the say on whether one is unused.
        let names = orders[0]
            .iter()
            .filter(|it| !matches!(it.bound, Bound::Value(_)))
            .filter_map(|it| it.name);
        let seeming = names.filter(|name| is_judged_by(rule, name)).map(|name| &name.ident);
        let lints = &rule.syntax.attributes.lints;
        quote!(#lints #(#ids)|* => { #scope #bindings let _ = (#(&#seeming,)*); #verdict })
    }

    /// The arm that gets a rule's operands and runs its action.
    pub(crate) fn act(&self, rule: &Rule, ids: &[Literal]) -> TokenStream {
        let nonterminal = usize::from(rule.nonterminal);
        let (values, variant) = (&self.names.value, &self.names.variants[nonterminal]);
        let orders: Vec<Vec<Binding>> = rule.orders.iter().map(bindings).collect();
        let mut body = self.reduce_operands(&orders, ids);
        body.extend(self.scope(rule.syntax.layer, quote!(&mut)));
        body.extend(self.read_nodes(rule, &orders, ids, |_| true));
        if let Some(Name { ident, .. }) = &rule.syntax.place_binding {
            let operands = &self.locals.operands;
            body.extend(quote!(let #ident: u32 = #operands.place();));
        }
        body.extend(self.read_lists(&orders, ids));
        if rule.is_judged() {
            let all = orders[0].iter().filter_map(|binding| binding.name);
            let used = all.filter(|name| is_judged_by(rule, name)).map(|name| &name.ident);
            body.extend(quote!(let _ = (#(&#used,)*);));
        }
        let unit = quote!(());
        let rust_type = self.model.nonterminals[nonterminal].rust_type.as_ref().unwrap_or(&unit);
        let action =
            rule.syntax.action.as_ref().map_or(unit.clone(), |it| self.with_returns(it, rust_type));
        let (value, lints) = (local("value"), &rule.syntax.attributes.lints);
        quote! {
            #lints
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

    /// An action with a `return Ok(..)` gets a function of its own, whose result has its own type.
    /// One that spells the enum of all values returns that enum.
    fn with_returns(&self, action: &TokenStream, rust_type: &TokenStream) -> TokenStream {
        let names_enum = || {
            mentions(action, &self.names.value.to_string())
                || (mentions(action, "Self") && mentions(action, "Value"))
        };
        if !may_return_a_value(action) || names_enum() {
            return action.clone();
        }
        let value = local("value");
        quote!({
            #[allow(unreachable_code, clippy::redundant_closure_call)]
            let #value = (|| -> ::core::result::Result<#rust_type, Self::Error> {
                let #value: #rust_type = #action;
                ::core::result::Result::Ok(#value)
            })();
            #value?
        })
    }

    /// A layer's imports, and its name for the context unless the parameter has that already.
    fn scope(&self, layer: usize, borrow: TokenStream) -> TokenStream {
        let (mut scope, context) = (imports(&self.model.layers[layer]), &self.locals.context);
        if let Some((Name { ident, .. }, _)) = &self.model.layers[layer].header.context {
            if self.model.node_type.is_some() {
                scope.extend(quote!(let #ident = #borrow *#context.context; let _ = &#ident;));
            } else if layer + 1 < self.model.layers.len() {
                scope.extend(quote!(let #ident = #borrow *#context; let _ = &#ident;));
            }
        }
        scope
    }

    /// The nonterminal of the elements, if this is a list.
    fn element(&self, binding: &Binding) -> Option<u16> {
        let Bound::Value(nonterminal) = binding.bound else { return None };
        self.model.nonterminals[usize::from(nonterminal)].element
    }

    /// Declares an iterator for each list that has a name.
    fn read_lists(&self, orders: &[Vec<Binding>], ids: &[Literal]) -> TokenStream {
        let (Locals { graph, operands, .. }, Names { burg, value: values, variants, .. }) =
            (self.locals, self.names);
        let lists = orders[0].iter().filter_map(|binding| {
            let (name, variant) = (binding.name?, &variants[usize::from(self.element(binding)?)]);
            let (node, ident, value) = (self.locate(name, &binding.path, orders, ids), &name.ident, local("value"));
            Some(quote! {
                let #ident = #burg::__private::list(#operands.values(), #graph, #node, |#value| match #value {
                    #values::#variant(#value) => ::core::option::Option::Some(::core::clone::Clone::clone(#value)),
                    _ => ::core::option::Option::None,
                });
            })
        });
        let lists: TokenStream = lists.collect();
        if lists.is_empty() { lists } else { quote!(#operands.settle(); #lists) }
    }

    /// Reduces a rule's operands, left to right in the input, and declares the names of their values.
    fn reduce_operands(&self, orders: &[Vec<Binding>], ids: &[Literal]) -> TokenStream {
        let Locals { production, operands, context, .. } = self.locals;
        let reduce = |binding: &Binding| {
            let Bound::Value(nonterminal) = binding.bound else { return None };
            let (pattern, method) = match binding.name.filter(|_| self.element(binding).is_none()) {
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
        let values = orders[0]
            .iter()
            .filter(|it| matches!(it.bound, Bound::Value(_)) && self.element(it).is_none());
        let names: Vec<_> = values.filter_map(|it| it.name).map(|name| &name.ident).collect();
        let (values, ids) = ((!names.is_empty()).then(|| quote!((#(#names,)*))), &ids[1..]);
        quote! {
            let (#(#names,)*) = match #production {
                #(#ids => { #by_order #values })*
                _ => { #first #values }
            };
        }
    }

    /// Declares the wanted names of nodes, operators, fields and payloads.
    fn read_nodes(
        &self,
        rule: &Rule,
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
                Bound::Operator(pattern) => self.operator(pattern, &node(), rule.syntax.layer),
                Bound::Field(pattern, position) => self.field(pattern, position, &node()),
                Bound::Node if self.model.node_type.is_some() => {
                    let (context, node) = (&self.locals.context, node());
                    quote!(#context.nodes[#node.index()])
                }
                Bound::Node => node(),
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
}
