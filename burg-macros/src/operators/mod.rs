//! The type that an `operators` block declares, and the enums of its fields.

mod base;
mod docs;
mod internals;
mod numbered;

use crate::diagnostics::error;
use crate::names::{Names, generated};
use burg_grammar::model::Model;
use burg_grammar::syntax::{Attributes, EnumSyntax};
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

pub(crate) fn emit(model: &Model, names: &Names) -> TokenStream {
    let is_own = |declared: &&EnumSyntax| {
        declared.is_declared_here && declared.layer.index() + 1 == model.layers.len()
    };
    let mut items: TokenStream =
        model.enums.iter().filter(is_own).map(|own| field_enum(own, names)).collect();
    items.extend(declare_or_check(model, names));
    items
}

/// Declares the operators' type if this grammar has the last `operators` block. Otherwise it checks
/// that the type in the header is the right one.
fn declare_or_check(model: &Model, names: &Names) -> TokenStream {
    let Names { op, selector, .. } = names;
    let in_header = &model.header().operators;
    let header_span = in_header.clone().into_iter().flatten().last().map(|last| last.span());
    let is_declared_here =
        model.operators_layer.is_some_and(|layer| layer.index() + 1 == model.layers.len());
    if is_declared_here {
        if let [TokenTree::Ident(_)] = &op.clone().into_iter().collect::<Vec<_>>()[..] {
            return declare(model, names);
        }
        let span = header_span.unwrap_or_else(Span::call_site);
        return error(
            span,
            span,
            "an `operators` block declares this enum, so give it a plain name",
        );
    }
    let is_burgs_ir = model.operators_layer.is_none();
    match header_span {
        None if is_burgs_ir => TokenStream::new(),
        Some(span) if is_burgs_ir => {
            let must_be = quote_spanned!(span=> ::core::marker::PhantomData::<#in_header>);
            quote!(const _: ::core::marker::PhantomData<#op> = #must_be;)
        }
        None => {
            let message = format!(
                "the grammar that this extends has its own operators\n\
                 help: name their type, as in `{selector}<path::to::Op>`"
            );
            error(selector.span(), selector.span(), &message)
        }
        Some(_) => base::must_have_operators(model, names, op, model.operators.len()),
    }
}

fn field_enum(declared: &EnumSyntax, names: &Names) -> TokenStream {
    let Attributes { docs, lints, .. } = &declared.attributes;
    let name = generated(&declared.name.text, &declared.name);
    let about = format!("\nA field of [`{}`].", names.op);
    let visibility = &names.visibility;
    let variants = declared.variants.iter().map(|variant| {
        let docs = &variant.docs;
        let about = format!("\n`{}`", variant.name.text);
        let name = generated(&variant.name.text, &variant.name);
        quote!(#docs #[doc = #about] #name)
    });
    quote! {
        #docs #[doc = #about] #lints
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #visibility enum #name { #(#variants,)* }
    }
}

/// The parts of the operators' type that differ between an enum and a [`numbered`] struct.
struct Representation {
    declaration: TokenStream,
    /// Every operator, with commas between them.
    all: TokenStream,
    /// An expression that `as usize` makes the index of `self`.
    number: TokenStream,
}

impl Representation {
    fn new(model: &Model, names: &Names) -> Self {
        if numbered::is_needed(model) {
            let numbers = model.operators.ids().map(|operator| operator.0);
            let declaration = numbered::declare(model, names);
            return Self { declaration, all: quote!(#(Self(#numbers)),*), number: quote!(self.0) };
        }
        let Names { op, visibility, .. } = names;
        let declarations = model.declarations.iter();
        let variants: Vec<_> =
            declarations.clone().map(|line| generated(&line.name.text, &line.name)).collect();
        let attributes = declarations.map(|line| docs::attributes(model, line));
        let declaration = quote! {
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #visibility enum #op { #(#attributes #variants,)* }
        };
        Self { declaration, all: quote!(#(Self::#variants),*), number: quote!(self) }
    }
}

fn declare(model: &Model, names: &Names) -> TokenStream {
    let Names { burg, op, visibility, selector, .. } = names;
    let Representation { declaration, all, number } = Representation::new(model, names);
    let summary = format!("The operators of [`{selector}`].");
    let lints = &model.header().attributes.lints;
    let texts = model.operators.iter().map(|operator| &operator.name.text);
    let arities =
        model.operators.iter().map(|operator| Literal::usize_unsuffixed(operator.operands.len()));
    let internals = internals::emit(model, names);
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

            #[inline]
            fn arity(self) -> usize {
                const ARITIES: &[u8] = &[#(#arities),*];
                ARITIES[#number as usize] as usize
            }

            #[inline(always)]
            fn internals(self) -> impl #burg::__private::OperatorInternals<Self> {
                self
            }
        }

        #internals
    }
}
