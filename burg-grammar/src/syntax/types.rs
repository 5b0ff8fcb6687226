//! What can be told about a Rust type from its spelling alone.

use burg_core::__private::tables::PayloadType;
use quote::ToTokens;
use std::ops::RangeInclusive;
use syn::Type;

/// A type without the brackets, visible or not, that only group it.
pub fn ungrouped(mut rust_type: &Type) -> &Type {
    loop {
        rust_type = match rust_type {
            Type::Group(group) => &group.elem,
            Type::Paren(group) => &group.elem,
            _ => return rust_type,
        };
    }
}

/// A type as text that does not depend on its spacing. A primitive goes by its own name.
pub(crate) fn type_name(rust_type: &Type) -> String {
    let spaced = ungrouped(rust_type).to_token_stream().to_string();
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut name = String::new();
    for piece in spaced.split_whitespace() {
        if name.ends_with(is_word) && piece.starts_with(is_word) {
            name.push(' ');
        }
        name += piece;
    }
    let path = name.trim_start_matches("::");
    let mut prefixes = ["core::primitive::", "std::primitive::"].into_iter();
    prefixes.find_map(|prefix| path.strip_prefix(prefix)).unwrap_or(&name).to_owned()
}

/// The values of the primitive integer type with this name.
pub(crate) fn integer_domain(name: &str) -> Option<RangeInclusive<i128>> {
    let (least, most) = PayloadType::named(if name == "isize" { "i64" } else { name }).domain()?;
    Some(least..=most)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_type_has_one_name_however_it_is_spelled() {
        let name = |text| type_name(&syn::parse_str(text).unwrap());
        assert_eq!(name("& 'static mut Vec < u8 >"), "&'static mut Vec<u8>");
        assert_eq!(name("(::core::primitive::u8)"), "u8");
    }
}
