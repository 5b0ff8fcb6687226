//! Reading the `operators` block, and the enums that its fields use.

use super::input::{self, Parsed, attempt, enter, expect, expected, fail};
use super::name::Name;
use super::pattern;
use super::tree::{
    Attributes, EnumSyntax, FieldSyntax, LayerId, NamedResult, OperatorSyntax, ResultSyntax,
    Variant,
};
use crate::diagnostic::Diagnostic;
use proc_macro2::Delimiter;
use syn::Token;
use syn::parse::ParseStream;

/// `Name<field: Enum, ..>[Payload](sort, ..) -> sort;`
pub(super) fn operator(
    input: ParseStream,
    attributes: Attributes,
    layer: LayerId,
) -> Parsed<OperatorSyntax> {
    let name = input::rust_name(input, "an operator")?;
    let fields = fields(input)?;
    let payload = payload(input)?;
    let mut operands = Vec::new();
    let mut further_operands = Vec::new();
    if let Some(inside) = enter(input, Delimiter::Parenthesis) {
        input::list(&inside, |input| operand(input, &mut operands, &mut further_operands))?;
    }
    let result = result(input)?;
    expect::<Token![;]>(input, "`;` to end the operator")?;
    Ok(OperatorSyntax {
        attributes,
        name,
        fields,
        payload,
        operands,
        further_operands,
        result,
        layer,
    })
}

/// `[Payload]`, if that comes next.
fn payload(input: ParseStream) -> Parsed<Option<syn::Type>> {
    let Some(inside) = enter(input, Delimiter::Bracket) else { return Ok(None) };
    let payload = expect(&inside, "the payload's type")?;
    if inside.is_empty() { Ok(Some(payload)) } else { fail(expected(&inside, "`]`")) }
}

/// `-> sort` or `-> (Name: sort, ..)`, if one of them comes next.
fn result(input: ParseStream) -> Parsed<ResultSyntax> {
    if attempt::<Token![->]>(input).is_none() {
        return Ok(ResultSyntax::None);
    }
    Ok(match enter(input, Delimiter::Parenthesis) {
        Some(inside) => ResultSyntax::Several(input::list(&inside, named_result)?),
        None => ResultSyntax::One(input::path(input, "the result's sort")?),
    })
}

/// `<field: Enum, ..>`, if that comes next.
fn fields(input: ParseStream) -> Parsed<Vec<FieldSyntax>> {
    let mut fields = Vec::new();
    if attempt::<Token![<]>(input).is_none() {
        return Ok(fields);
    }
    while attempt::<Token![>]>(input).is_none() {
        let name = input::rust_name(input, "a field's name")?;
        expect::<Token![:]>(input, "`:` and the field's enum")?;
        fields.push(FieldSyntax { name, of_enum: input::name(input, "an enum")? });
        if !input.peek(Token![>]) {
            expect::<Token![,]>(input, "`,` or `>`")?;
        }
    }
    Ok(fields)
}

/// `sort` or `sort | sort`; or else `sort..` or `(sort | sort)..`, which stands for any number of
/// further operands.
fn operand(
    input: ParseStream,
    operands: &mut Vec<Vec<Name>>,
    further: &mut Vec<Name>,
) -> Parsed<()> {
    if !further.is_empty() {
        let message = "only the last operand can stand for any number";
        return fail(Diagnostic::error(input::place(input), message));
    }
    if let Some(inside) = enter(input, Delimiter::Parenthesis) {
        *further = pattern::alternatives(&inside, "a sort")?;
        return expect::<Token![..]>(input, "`..` after a choice of sorts").map(drop);
    }
    let sorts = pattern::alternatives(input, "a sort")?;
    if sorts.len() == 1 && attempt::<Token![..]>(input).is_some() {
        *further = sorts;
    } else {
        operands.push(sorts);
    }
    Ok(())
}

fn named_result(input: ParseStream) -> Parsed<NamedResult> {
    let help =
        "name an operator for each result, as in `DivRem(int, int) -> (Quotient: int, Rest: int);`";
    let operator = input::rust_name(input, "an operator")?;
    expect::<Token![:]>(input, "`:` and the result's sort").map_err(|error| error.help(help))?;
    Ok(NamedResult { operator, sort: input::path(input, "the result's sort")? })
}

/// What follows `enum`: `Name { Variant, .. }`.
pub(super) fn enumeration(
    input: ParseStream,
    attributes: Attributes,
    is_declared_here: bool,
    layer: LayerId,
) -> Parsed<EnumSyntax> {
    let name = input::rust_name(input, "the enum's name")?;
    let Some(inside) = enter(input, Delimiter::Brace) else {
        return fail(expected(input, "`{` and the variants"));
    };
    let variants = input::list(&inside, |input| {
        let docs = input.call(syn::Attribute::parse_outer).unwrap_or_default();
        Ok(Variant { name: input::rust_name(input, "a variant")?, docs: quote::quote!(#(#docs)*) })
    })?;
    Ok(EnumSyntax { attributes, name, variants: variants.into(), is_declared_here, layer })
}
