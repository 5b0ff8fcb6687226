//! The trait implementations that hold the user's code and the direct matcher.

use crate::actions::Arms;
use crate::bindings::{Bound, bindings};
use crate::decisions::Decisions;
use crate::names::{Generics, Locals, Names, imports, local};
use burg_core::tables::Storage;
use burg_grammar::Grammar;
use burg_grammar::matcher::Matcher;
use burg_grammar::model::{Model, Rule};
use burg_grammar::syntax::{Attributes, ConstSyntax, ungrouped};
use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{Type, TypeParamBound};

struct Emitter<'a> {
    model: &'a Model,
    names: &'a Names,
    locals: Locals,
    /// Each rule that has productions, with those of its operand orders.
    rules: Vec<(&'a Rule, Vec<Literal>)>,
    /// The type of the context.
    context: TokenStream,
    /// The generic parameter that an `impl Trait` context stands for.
    context_parameter: TokenStream,
}

/// Items that may name the constant `__BURG_TABLES`.
pub(crate) fn emit(grammar: &Grammar, names: &Names) -> TokenStream {
    let (model, burg) = (&grammar.model, &names.burg);
    let emitter = Emitter::new(grammar, names);
    let is_scheduled = model.nonterminals.iter().any(|it| it.storage() == Storage::Register);
    let matcher = if is_scheduled { None } else { grammar.matcher() };
    let select = match &matcher {
        Some(_) => Some(quote!(#burg::__private::select_directly)),
        None => is_scheduled.then(|| quote!(#burg::__private::select_scheduled)),
    };
    let mut items = constants(model);
    items.extend(emitter.actions(select));
    if model.nonterminals.is_empty() {
        return items;
    }
    items.extend(emitter.direct(matcher.as_ref()));
    let mut extras = vec![TokenStream::new(); model.nonterminals.len()];
    if let Some(matcher) = &matcher {
        let decisions = Decisions::new(matcher);
        items.extend(quote!(use #burg::{NodeId as __BurgNode, __private::Probe as __BurgProbe};));
        items.extend(decisions.classifiers());
        for (nonterminal, extra) in extras.iter_mut().enumerate() {
            let inlining = format_ident!("{}", format!("{:?}", matcher.inlining[nonterminal]));
            let (kind, chooser) =
                (quote!(#burg::__private::Inlining), decisions.chooser(nonterminal));
            *extra = quote!(const INLINING: #kind = #kind::#inlining; #chooser);
        }
    }
    items.extend(emitter.nonterminals(extras));
    items
}

/// The generic parameter that an `impl Trait` stands for, and the context's type.
fn context_type(model: &Model, burg: &TokenTree) -> (TokenStream, TokenStream) {
    let (parameter, own) = match model.header().context.as_ref().map(|(_, it)| ungrouped(it)) {
        None => (quote!(), quote!(())),
        Some(Type::ImplTrait(syn::TypeImplTrait { bounds, .. })) => {
            (quote!(__BurgContext: #bounds), quote!(__BurgContext))
        }
        // In a header, a trait object would otherwise have to be `'static`.
        Some(Type::TraitObject(syn::TypeTraitObject { bounds, .. }))
            if !bounds.iter().any(|bound| matches!(bound, TypeParamBound::Lifetime(_))) =>
        {
            let bounds = bounds.iter();
            (quote!(), quote!(dyn #(#bounds +)* '_))
        }
        Some(written) => (quote!(), quote!(#written)),
    };
    match &model.node_type {
        Some(node) => (parameter, quote!(#burg::view::WithNodes<'_, #node, #own>)),
        None => (parameter, own),
    }
}

/// The grammar's `const` items, for its guards and actions to use.
fn constants(model: &Model) -> TokenStream {
    let item = |constant: &ConstSyntax| {
        let ConstSyntax {
            attributes: Attributes { docs, lints, .. },
            name,
            rust_type,
            value,
            layer,
        } = constant;
        let (name, imports) = (&name.ident, imports(&model.layers[*layer]));
        quote!(#docs #lints #[allow(dead_code, unused_braces)] const #name: #rust_type = { #imports #value };)
    };
    model.constants.iter().map(item).collect()
}

impl<'a> Emitter<'a> {
    fn new(grammar: &'a Grammar, names: &'a Names) -> Self {
        let model = &grammar.model;
        let mut ids = vec![Vec::new(); model.rules.len()];
        for (id, production) in grammar.productions().iter().enumerate() {
            if let Some((rule, _)) = production.rule {
                ids[rule].push(Literal::usize_unsuffixed(id));
            }
        }
        let rules = model.rules.iter().zip(ids).filter(|(_, ids)| !ids.is_empty()).collect();
        let (context_parameter, context) = context_type(model, &names.burg);
        Self { model, names, locals: Locals::new(model), rules, context, context_parameter }
    }

    fn arms(&self) -> Arms<'_> {
        Arms { model: self.model, names: self.names, locals: &self.locals }
    }

    fn implement(&self, of_trait: TokenStream, body: TokenStream) -> TokenStream {
        let Names { selector, of_type, .. } = self.names;
        let Generics { parameters, where_clause, .. } = &self.names.generics;
        let (extra, arguments) = (&self.context_parameter, &of_type.arguments);
        quote!(impl<#parameters #extra> #of_trait for #selector<#arguments> #where_clause { #body })
    }

    /// `Actions`: the guards, and the way from a step to its nonterminal's actions. `select` is
    /// the function that selects, unless that is done by a cover and its steps.
    fn actions(&self, select: Option<TokenStream>) -> TokenStream {
        let (burg, context_type) = (&self.names.burg, &self.context);
        let Locals { production, graph, node, operands, context } = &self.locals;
        let judged = self.rules.iter().filter(|(rule, _)| rule.is_judged());
        let guards = judged.map(|(rule, ids)| self.arms().judge(rule, ids));
        let mut ids = vec![Vec::new(); self.model.nonterminals.len()];
        for (rule, own) in &self.rules {
            ids[usize::from(rule.nonterminal)].extend(own);
        }
        let steps = (0_u16..).zip(ids).filter(|(_, ids)| !ids.is_empty()).map(|(id, ids)| {
            quote! {
                #(#ids)|* => <Self as #burg::__private::Derives<#id, _, _>>::apply(
                    #production, #graph, #node, #operands, #context,
                ),
            }
        });
        let [roots, place, values] = ["roots", "place", "values"].map(local);
        let run = select.map(|select| quote! {
            #[inline]
            fn run<'__burg, __BurgGraph: #burg::Graph<Op = Self::Op>>(
                &'__burg mut self,
                #graph: &'__burg __BurgGraph,
                #roots: &[impl #burg::Root<Self::Goal>],
                #context: &mut (#context_type),
            ) -> ::core::result::Result<#burg::Reduced<'__burg, Self>, #burg::SelectError<Self::Error>> {
                #select(self, #graph, #roots, #context)
            }
        });
        let body = quote! {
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
                let #operands = #burg::__private::Replay { values: #values, place: #place };
                let _ = (#graph, #node, &#operands, &#context);
                match #production {
                    #(#steps)*
                    _ => ::core::unreachable!("a helper is never a step"),
                }
            }
        };
        self.implement(quote!(#burg::Actions<#context_type>), body)
    }

    /// `Derives` for each nonterminal, with these further items.
    fn nonterminals(&self, extras: Vec<TokenStream>) -> TokenStream {
        let (Names { burg, value: values, variants, .. }, context_type) =
            (self.names, &self.context);
        let Locals { production, graph, node, operands, context } = &self.locals;
        let mut actions = vec![TokenStream::new(); extras.len()];
        let mut is_named = vec![false; extras.len()];
        for (rule, ids) in &self.rules {
            actions[usize::from(rule.nonterminal)].extend(self.arms().act(rule, ids));
            for binding in bindings(&rule.orders[0]) {
                if let (Bound::Value(id), Some(_)) = (binding.bound, binding.name) {
                    is_named[usize::from(id)] = true;
                }
            }
        }
        let value = local("value");
        let implement = |(index, (extra, actions)): (usize, (TokenStream, TokenStream))| {
            let (id, variant) = (index as u16, &variants[index]);
            let (output, copy) = match &self.model.nonterminals[index].rust_type {
                Some(written) if is_named[index] => {
                    (written.clone(), quote!(::core::clone::Clone::clone(#value)))
                }
                _ => (quote!(()), quote!({ let _ = #value; })),
            };
            let body = quote! {
                #extra

                #[inline(always)]
                fn apply<__BurgGraph: #burg::Graph<Op = Self::Op>>(
                    #production: u16,
                    #graph: &__BurgGraph,
                    #node: #burg::NodeId,
                    mut #operands: impl #burg::__private::Operands<Self>,
                    #context: &mut (#context_type),
                ) -> ::core::result::Result<Self::Value, Self::Error> {
                    let _ = (#graph, #node, &mut #operands, &#context);
                    match #production {
                        #actions
                        _ => ::core::unreachable!("the production derives another nonterminal"),
                    }
                }

                #[inline(always)]
                fn output(#value: &Self::Value) -> ::core::option::Option<#output> {
                    match #value {
                        #values::#variant(#value) => ::core::option::Option::Some(#copy),
                        _ => ::core::option::Option::None,
                    }
                }
            };
            self.implement(quote!(#burg::__private::Derives<#id, #context_type, #output>), body)
        };
        extras.into_iter().zip(actions).enumerate().map(implement).collect()
    }

    /// `Direct`: what is known about covers, and the ways into the recursion.
    fn direct(&self, matcher: Option<&Matcher>) -> TokenStream {
        let (burg, context_type) = (&self.names.burg, &self.context);
        let Locals { graph, node, context, .. } = &self.locals;
        let [buffers, goal] = ["buffers", "goal"].map(local);
        let risky = matcher.map_or([u64::MAX; 4], |matcher| matcher.risky.0);
        let sure_goals = matcher.iter().flat_map(|matcher| &matcher.sure_goals);
        let parameters = quote! {
            #buffers: &mut #burg::__private::Buffers<Self::Value>,
            #graph: &__BurgGraph,
            #node: #burg::NodeId,
            #context: &mut (#context_type),
        };
        let reduce = |id: u16| quote!(#burg::__private::reduce::<#id, Self, _, _, _>(#buffers, #graph, #node, #context));
        let ids = 0..self.model.nonterminals.len() as u16;
        let (start, others) = (reduce(self.model.start), ids.clone().map(reduce));
        let body = quote! {
            const TABLES: &'static #burg::tables::Tables<'static> = __BURG_TABLES;
            const RISKY: #burg::tables::OperatorSet = #burg::tables::OperatorSet([#(#risky),*]);
            const SURE_GOALS: &'static [u64] = &[#(#sure_goals),*];

            #[inline(always)]
            fn reduce_start<__BurgGraph: #burg::Graph<Op = Self::Op>>(#parameters)
                -> ::core::result::Result<(), Self::Error>
            {
                #start
            }

            #[inline(never)]
            fn reduce_as<__BurgGraph: #burg::Graph<Op = Self::Op>>(#goal: u16, #parameters)
                -> ::core::result::Result<(), Self::Error>
            {
                match #goal {
                    #(#ids => #others,)*
                    _ => ::core::unreachable!("a helper is never a goal"),
                }
            }
        };
        self.implement(quote!(#burg::__private::Direct<#context_type>), body)
    }
}
