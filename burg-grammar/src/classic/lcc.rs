//! The sorts of lcc's operators, which their names spell out (Fraser and Hanson 1995, chapter 5).
//!
//! `ADDP4` is the generic operator `ADD`, at the type `P` for a pointer, of 4 bytes. So it yields
//! the sort `p4`, and takes pointers and integers. Up to version 3, names have no sizes, and all
//! integers and pointers share one sort.

/// The generic operators.
const GENERIC: [&str; 37] = [
    "ADD", "ADDRF", "ADDRG", "ADDRL", "ARG", "ASGN", "BAND", "BCOM", "BOR", "BXOR", "CALL", "CNST",
    "CVC", "CVD", "CVF", "CVI", "CVP", "CVS", "CVU", "DIV", "EQ", "GE", "GT", "INDIR", "JUMP",
    "LABEL", "LE", "LOAD", "LSH", "LT", "MOD", "MUL", "NE", "NEG", "RET", "RSH", "SUB",
];
const STATEMENTS: [&str; 11] =
    ["ARG", "ASGN", "EQ", "GE", "GT", "JUMP", "LABEL", "LE", "LT", "NE", "RET"];

/// The sort of `VREGP`, which stands for a variable in a register, and is no address.
const REGISTER: &str = "vreg";

/// One of lcc's operators.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operator<'a> {
    generic: &'a str,
    /// The letter of its type, in upper case.
    letter: char,
    /// Its size in bytes, as written. It may be empty.
    size: &'a str,
}

impl<'a> Operator<'a> {
    pub(super) fn named(name: &'a str) -> Option<Self> {
        let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
        let letter = stem.chars().next_back().filter(|&letter| "BCDFIPSUV".contains(letter))?;
        let generic = &stem[..stem.len() - 1];
        let operator = Self { generic, letter, size: &name[stem.len()..] };
        (GENERIC.contains(&generic) || name == "VREGP").then_some(operator)
    }

    /// Whether lcc only has it as a root.
    pub(super) fn is_statement(self) -> bool {
        STATEMENTS.contains(&self.generic) || (self.generic == "CALL" && "BV".contains(self.letter))
    }

    /// The sort of its result, if it is used as a value.
    pub(super) fn sort(self) -> String {
        match self.letter {
            _ if self.generic == "VREG" => REGISTER.to_owned(),
            'B' => "block".to_owned(),
            'V' => "void".to_owned(),
            _ if self.size.is_empty() => self.kind().to_owned(),
            letter => format!("{}{}", letter.to_ascii_lowercase(), self.size),
        }
    }

    /// Its type, as coarsely as version 3 tells them apart.
    fn kind(self) -> &'static str {
        kind_of_letter(self.letter)
    }

    /// Whether lcc can give it the result of `operand` at this position.
    pub(super) fn takes(self, position: usize, operand: Self) -> bool {
        let is_register = operand.generic == "VREG";
        // Without a size, the operand's letter says little: version 3 mixes them freely.
        let has_type = |letters: &str| {
            let fits = |letter| match operand.size {
                "" => kind_of_letter(letter) == operand.kind(),
                _ => letter == operand.letter,
            };
            !is_register && letters.chars().any(fits)
        };
        let has_own_sort = operand.sort() == self.sort();
        match (self.generic, position) {
            ("INDIR" | "ASGN", 0) => has_type("P") || (is_register && self.letter != 'B'),
            ("CALL" | "JUMP", _) => has_type("P"),
            ("ADD" | "SUB", _) if self.letter == 'P' => has_type("IPU"),
            ("LSH" | "RSH", 1) => has_own_sort || has_type("I"),
            // A conversion between integers that needs no instruction becomes a `LOAD`.
            ("LOAD", _) if self.kind() == "int" => has_type("IPU"),
            (generic, _) if let Some(source) = generic.strip_prefix("CV") => has_type(source),
            _ => has_own_sort,
        }
    }
}

fn kind_of_letter(letter: char) -> &'static str {
    match letter {
        'B' => "block",
        'D' => "double",
        'F' => "float",
        'V' => "void",
        _ => "int",
    }
}
