//! Reads a form's text, at compile time.

/// What a text's statements and marks say about it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    /// How many machine instructions it has.
    pub(crate) size: u32,
    /// Whether it names each operand.
    pub(crate) reads: [bool; 3],
    pub(crate) writes: bool,
    /// Whether the result is written before the last operand is read.
    pub(crate) writes_early: bool,
    pub(crate) annuls: bool,
    pub(crate) has_table: bool,
}

impl Shape {
    pub(crate) const fn of(text: &str) -> Self {
        let (mut size, mut reads, mut annuls, mut has_table) = (0, [false; 3], false, false);
        let (mut first_write, mut last_read) = (u32::MAX, 0);
        let (mut rest, mut is_fresh, mut in_comment) = (text.as_bytes(), true, false);
        while let [next, after @ ..] = rest {
            match rest {
                [b'\n', ..] => (is_fresh, in_comment) = (true, false),
                _ if in_comment => {}
                [b';', ..] => is_fresh = true,
                _ if !is_fresh || next.is_ascii_whitespace() => {}
                [b'#' | b'!', ..] => in_comment = true,
                [b'.', b's', b'e', b't', ..] => is_fresh = false,
                [b'0'..=b'9', b':', ..] | [b':', ..] => {}
                _ => (size, is_fresh) = (size + 1, false),
            }
            rest = after;
            if *next != b'@' {
                continue;
            }
            if let [b'1' | b'2' | b'4' | b'8', sized @ ..] = rest {
                assert!(
                    matches!(sized, [b'a'..=b'd' | b'A'..=b'C', ..]),
                    "a size must be followed by an operand"
                );
                rest = sized;
            }
            match rest {
                [mark @ (b'a'..=b'c' | b'A'..=b'C'), ..] => {
                    reads[(mark.to_ascii_lowercase() - b'a') as usize] = true;
                    last_read = size;
                }
                [b'd' | b'D', ..] if first_write > size => first_write = size,
                [b'd' | b'D', ..] => {}
                [b'n', ..] => annuls = true,
                [b't' | b'e', ..] => has_table = true,
                [b'@', escaped @ ..] => rest = escaped,
                _ => panic!("`@` must be followed by one of a b c d A B C D n t e @, or by a size"),
            }
        }
        let (writes, writes_early) = (first_write != u32::MAX, first_write < last_read);
        Self { size, reads, writes, writes_early, annuls, has_table }
    }

    /// Whether it has the size and the marks of `other`.
    pub(crate) const fn is_like(&self, other: &Self) -> bool {
        self.size == other.size
            && self.reads[0] == other.reads[0]
            && self.reads[1] == other.reads[1]
            && self.reads[2] == other.reads[2]
            && self.writes == other.writes
            && self.annuls == other.annuls
            && self.has_table == other.has_table
    }
}
