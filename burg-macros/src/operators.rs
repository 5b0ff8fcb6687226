//! The type that an `operators` block declares, and the enums of its fields.

use crate::diagnostics::error;
use crate::names::{Names, generated, imports};
use crate::numbered;
use burg_grammar::model::{Declaration, Model};
use burg_grammar::syntax::Attributes;
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

pub(crate) fn emit(model: &Model, names: &Names) -> TokenStream {
    let Names { op, selector, .. } = names;
    let named = model.header().operators.clone();
    let span = named.clone().into_iter().flatten().last().map(|last| last.span());
    let is_plain_name =
        matches!(&op.clone().into_iter().collect::<Vec<_>>()[..], [TokenTree::Ident(_)]);
    let mut items = enums(model, names);
    items.extend(match (model.operators_layer, span) {
        (None, None) => TokenStream::new(),
        (None, Some(span)) => {
            let must_be = quote_spanned!(span=> ::core::marker::PhantomData::<#named>);
            quote!(const _: ::core::marker::PhantomData<#op> = #must_be;)
        }
        (Some(layer), _) if layer + 1 == model.layers.len() && is_plain_name => {
            declare(model, names)
        }
        (Some(layer), _) if layer + 1 == model.layers.len() => {
            let span = span.unwrap_or_else(Span::call_site);
            error(span, span, "an `operators` block declares this enum, so give it a plain name")
        }
        (Some(_), None) => {
            let message = format!(
                "the grammar that this extends has its own operators\n\
                 help: name their type, as in `{selector}<path::to::Op>`"
            );
            error(selector.span(), selector.span(), &message)
        }
        (Some(_), Some(_)) => must_have_operators(model, names, op, model.operators.len()),
    });
    items
}

fn enums(model: &Model, names: &Names) -> TokenStream {
    let (visibility, last_layer) = (&names.visibility, model.layers.len() - 1);
    let own = model.enums.iter().filter(|it| it.is_declared_here && it.layer == last_layer);
    let declare = own.map(|declared| {
        let (Attributes { docs, lints, .. }, name) = (&declared.attributes, &declared.name);
        let (name, about) =
            (generated(&name.text, name), format!("\nA field of [`{}`].", names.op));
        let variants = declared.variants.iter().map(|(variant, docs)| {
            let (about, variant) =
                (format!("\n`{}`", variant.text), generated(&variant.text, variant));
            quote!(#docs #[doc = #about] #variant)
        });
        quote! {
            #docs #[doc = #about] #lints
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #visibility enum #name { #(#variants,)* }
        }
    });
    declare.collect()
}

/// Checks that a type has just the grammar's first operators, since the tables go by their numbers.
pub(crate) fn must_have_operators(
    model: &Model,
    names: &Names,
    of_type: &TokenStream,
    count: usize,
) -> TokenStream {
    // Those of burg's IR have no declaration, and their number tells them apart well enough.
    let declared =
        model.operators[..count].iter().enumerate().filter(|(_, it)| it.declaration.is_some());
    let (indices, texts): (Vec<usize>, Vec<&String>) =
        declared.map(|(at, it)| (at, &it.name.text)).unzip();
    let burg = &names.burg;
    let each = (!indices.is_empty()).then(|| quote! {
        let (indices, names, mut at) = ([#(#indices),*], [#(#texts),*], 0);
        while is_same && at < names.len() {
            is_same = #burg::__private::is_same_name(<#of_type>::ALL[indices[at]].name(), names[at]);
            at += 1;
        }
    });
    quote! {
        #[allow(unused_mut)]
        const _: () = {
            let mut is_same = <#of_type>::ALL.len() == #count;
            #each
            ::core::assert!(is_same, "these are not the operators of the grammar that this extends");
        };
    }
}

/// A declaration's doc comments and lint levels, with a line that shows its shape.
pub(crate) fn attributes(model: &Model, declaration: &Declaration) -> TokenStream {
    let operator = &model.operators[usize::from(declaration.first)];
    let sort = |sort: &u16| model.sorts[usize::from(*sort)].as_str();
    let operands = operator.operands.iter().map(sort).collect::<Vec<_>>().join(", ");
    let payload = operator.payload.iter().map(|it| format!("[{}]", it.name)).collect::<String>();
    let result = operator.result.iter().map(|it| format!(" -> {}", sort(it))).collect::<String>();
    let for_example = if declaration.fields.is_empty() { "" } else { "For example, " };
    let shape = format!("\n{for_example}`{}{payload}({operands}){result}`", operator.name.text);
    let Attributes { docs, lints, .. } = &declaration.attributes;
    quote!(#docs #[doc = #shape] #lints)
}

fn declare(model: &Model, names: &Names) -> TokenStream {
    let Names { burg, op, visibility, selector, .. } = names;
    let (summary, lints) =
        (format!("The operators of [`{selector}`]."), &model.header().attributes.lints);
    let (declaration, all, number) = if numbered::is_needed(model) {
        let all = (0..model.operators.len() as u16).map(|number| quote!(Self(#number)));
        (numbered::declare(model, names), quote!(#(#all),*), quote!(self.0))
    } else {
        let variants: Vec<_> =
            model.declarations.iter().map(|it| generated(&it.name.text, &it.name)).collect();
        let attributes = model.declarations.iter().map(|it| attributes(model, it));
        let declaration = quote! {
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #visibility enum #op { #(#attributes #variants,)* }
        };
        (declaration, quote!(#(Self::#variants),*), quote!(self))
    };
    let texts = model.operators.iter().map(|operator| &operator.name.text);
    let (facts, lists, references) =
        (facts(model, names), numbered::lists(model), references(model, names));
    quote! {
        #[doc = #summary]
        #lints
        #declaration

        impl #op {
            /// Every operator, in order of declaration.
            #visibility const ALL: &'static [Self] = &[#all];

            /// The operator's name in the grammar.
            #[must_use]
            #visibility const fn name(self) -> &'static str {
                const NAMES: &[&str] = &[#(#texts),*];
                NAMES[#number as usize]
            }
        }

        impl #burg::Operator for #op {
            #[inline]
            fn index(self) -> usize {
                #number as usize
            }

            #facts
            #lists
            #references
        }
    }
}

/// The methods that tell an operator's arity, payload and sorts.
fn facts(model: &Model, names: &Names) -> TokenStream {
    let (burg, operators) = (&names.burg, model.operators.iter());
    let index = quote!(#burg::Operator::index(self));
    let arities = operators.clone().map(|it| Literal::u8_unsuffixed(it.operands.len() as u8));
    let payloads =
        operators.clone().map(|it| format_ident!("{}", format!("{:?}", it.payload_type())));
    // A statement's result is a sort that no operand has.
    let results =
        operators.clone().map(|it| Literal::u16_unsuffixed(it.result.unwrap_or(u16::MAX)));
    // The first two operands' sorts have tables of their own, which take one load.
    let [firsts, seconds] = [0, 1].map(|position| {
        operators
            .clone()
            .map(move |it| Literal::u16_unsuffixed(*it.operands.get(position).unwrap_or(&0)))
    });
    let wide = operators.enumerate().filter(|(_, it)| it.operands.len() > 2).map(|(number, it)| {
        let sorts = &it.operands;
        quote!((#number, 2..) => [#(#sorts),*][position],)
    });
    let unions = unions(model, names);
    quote! {
        #[inline]
        fn arity(self) -> usize {
            const ARITIES: &[u8] = &[#(#arities),*];
            ARITIES[#index] as usize
        }

        #[inline]
        fn payload_kind(self) -> #burg::tables::PayloadType {
            use #burg::tables::PayloadType as Type;
            const TYPES: &[Type] = &[#(Type::#payloads),*];
            TYPES[#index]
        }

        #[inline]
        fn result_sort(self) -> u16 {
            const RESULTS: &[u16] = &[#(#results),*];
            RESULTS[#index]
        }

        #[inline]
        fn operand_sort(self, position: usize) -> u16 {
            const FIRSTS: &[u16] = &[#(#firsts),*];
            const SECONDS: &[u16] = &[#(#seconds),*];
            match (#index, position) {
                #(#wide)*
                (index, 0) => FIRSTS[index],
                (index, _) => SECONDS[index],
            }
        }

        #unions
    }
}

/// The method that tells what an operand takes, if any takes several sorts.
fn unions(model: &Model, names: &Names) -> Option<TokenStream> {
    let burg = &names.burg;
    let members = model.unions.iter().map(|(union, members)| quote!((#union, #(#members)|*)));
    (!model.unions.is_empty()).then(|| {
        quote! {
            #[inline]
            #[allow(clippy::manual_range_patterns, clippy::unnested_or_patterns)]
            fn takes(self, position: usize, sort: u16) -> bool {
                let wanted = #burg::Operator::operand_sort(self, position);
                wanted == sort || ::core::matches!((wanted, sort), #(#members)|*)
            }
        }
    })
}

/// The method that tells what a payload refers to, if any is a reference.
fn references(model: &Model, names: &Names) -> Option<TokenStream> {
    let arms = model.operators.iter().enumerate().filter_map(|(number, operator)| {
        let target = operator.payload.as_ref().filter(|it| it.is_reference)?.tokens.as_ref()?;
        let imports = imports(&model.layers[model.declarations[operator.declaration?].layer]);
        Some(quote!(#number => { #imports ::core::option::Option::Some(::core::any::TypeId::of::<#target>()) }))
    });
    let (arms, burg): (TokenStream, _) = (arms.collect(), &names.burg);
    (!arms.is_empty()).then(|| {
        quote! {
            #[inline]
            fn reference_type(self) -> ::core::option::Option<::core::any::TypeId> {
                match #burg::Operator::index(self) {
                    #arms
                    _ => ::core::option::Option::None,
                }
            }
        }
    })
}
