//! The enum that an `operators` block declares.

use crate::diagnostics::error;
use crate::names::{Names, generated};
use burg_grammar::model::Model;
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

pub(crate) fn emit(model: &Model, names: &Names) -> TokenStream {
    let Names { burg, op, visibility, selector, .. } = names;
    let named = model.header().operators.clone();
    let span = named.clone().into_iter().flatten().last().map(|last| last.span());
    let variants = model.operators.iter().map(|it| generated(&it.name.text, &it.name));
    let variants: Vec<_> =
        if model.operators_layer.is_some() { variants.collect() } else { Vec::new() };
    match (model.operators_layer, span) {
        (None, None) => return TokenStream::new(),
        (None, Some(span)) => {
            let must_be = quote_spanned!(span=> ::core::marker::PhantomData::<#named>);
            return quote!(const _: ::core::marker::PhantomData<#op> = #must_be;);
        }
        (Some(layer), _) if layer + 1 == model.layers.len() => {}
        (Some(_), None) => {
            let message = format!(
                "the grammar that this extends has its own operators\n\
                 help: name their type, as in `{selector}<path::to::Op>`"
            );
            return error(selector.span(), selector.span(), &message);
        }
        (Some(_), Some(_)) => {
            // The tables are indexed by the base grammar's numbering.
            let indices = (0..variants.len()).map(Literal::usize_unsuffixed);
            return quote! {
                const _: () = ::core::assert!(
                    #(#op::#variants as usize == #indices &&)* true,
                    "these are not the operators of the grammar that this extends",
                );
            };
        }
    }
    if !matches!(&op.clone().into_iter().collect::<Vec<_>>()[..], [TokenTree::Ident(_)]) {
        let span = span.unwrap_or_else(Span::call_site);
        return error(
            span,
            span,
            "an `operators` block declares this enum, so give it a plain name",
        );
    }
    let docs = model.operators.iter().map(|operator| {
        let sort = |sort: &u16| model.sorts[usize::from(*sort)].as_str();
        let operands = operator.operands.iter().map(sort).collect::<Vec<_>>().join(", ");
        let payload =
            operator.payload.iter().map(|it| format!("[{}]", it.name)).collect::<String>();
        let result =
            operator.result.iter().map(|it| format!(" -> {}", sort(it))).collect::<String>();
        let (own, shape) =
            (&operator.docs, format!("\n`{}{payload}({operands}){result}`", operator.name.text));
        quote!(#own #[doc = #shape])
    });
    let texts = model.operators.iter().map(|operator| &operator.name.text);
    let arities = model.operators.iter().map(|it| Literal::u8_unsuffixed(it.operands.len() as u8));
    let payloads =
        model.operators.iter().map(|it| format_ident!("{}", format!("{:?}", it.payload_type())));
    // A statement's result is a sort that no operand has.
    let results =
        model.operators.iter().map(|it| Literal::u16_unsuffixed(it.result.unwrap_or(u16::MAX)));
    // The first two operands' sorts have tables of their own, which take one load.
    let [firsts, seconds] = [0, 1].map(|position| {
        let sorts = model.operators.iter().map(move |it| it.operands.get(position).unwrap_or(&0));
        sorts.copied().map(Literal::u16_unsuffixed)
    });
    let wide = model.operators.iter().zip(&variants).filter(|(it, _)| it.operands.len() > 2);
    let wide = wide.map(|(operator, variant)| {
        let sorts = &operator.operands;
        quote!((Self::#variant, 2..) => [#(#sorts),*][position],)
    });
    let summary = format!("The operators of [`{selector}`].");
    quote! {
        #[doc = #summary]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #visibility enum #op { #(#docs #variants,)* }

        impl #op {
            /// Every operator, in order of declaration.
            #visibility const ALL: &'static [Self] = &[#(Self::#variants),*];

            /// The operator's name in the grammar.
            #[must_use]
            #visibility const fn name(self) -> &'static str {
                const NAMES: &[&str] = &[#(#texts),*];
                NAMES[self as usize]
            }
        }

        impl #burg::Operator for #op {
            #[inline]
            fn index(self) -> usize {
                self as usize
            }

            #[inline]
            fn arity(self) -> usize {
                const ARITIES: &[u8] = &[#(#arities),*];
                ARITIES[self as usize] as usize
            }

            #[inline]
            fn payload_kind(self) -> #burg::tables::PayloadType {
                use #burg::tables::PayloadType as Type;
                const TYPES: &[Type] = &[#(Type::#payloads),*];
                TYPES[self as usize]
            }

            #[inline]
            fn result_sort(self) -> u16 {
                const RESULTS: &[u16] = &[#(#results),*];
                RESULTS[self as usize]
            }

            #[inline]
            fn operand_sort(self, position: usize) -> u16 {
                const FIRSTS: &[u16] = &[#(#firsts),*];
                const SECONDS: &[u16] = &[#(#seconds),*];
                match (self, position) {
                    #(#wide)*
                    (_, 0) => FIRSTS[self as usize],
                    _ => SECONDS[self as usize],
                }
            }
        }
    }
}
