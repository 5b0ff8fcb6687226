//! Sets the data page and the current auxiliary register wherever an operand needs another.
//!
//! A forward analysis finds what each mode is known to be at each label. Most changes of the
//! auxiliary register are free, since an indirect operand can name the next one.

use crate::chip::{Branch, Instruction, Operand, PAGE, Plain, Short};
use crate::code::{Label, Line, Mode, Value};
use alloc::{collections::BTreeMap, vec, vec::Vec};

/// A mode's value, or `None` if it depends on the path taken.
pub(crate) type State = Option<u16>;

/// One mode in one function.
pub(crate) struct Tracker<'a> {
    pub(crate) mode: Mode,
    pub(crate) entry: State,
    /// The address of a direct operand.
    pub(crate) address: &'a dyn Fn(Value) -> u16,
    /// The state in which a function returns.
    pub(crate) after_call: &'a dyn Fn(Label) -> State,
}

impl Tracker<'_> {
    /// Returns the code with the mode set throughout, and the state in which it returns.
    pub(crate) fn run(&self, lines: Vec<Line>) -> (Vec<Line>, State) {
        let lines = self.prepare_loops(lines);
        let at_labels = self.analyse(&lines);
        let (mut code, mut state, mut exits) = (Vec::new(), self.entry, Vec::new());
        for line in lines {
            if let Line::Label(label) = line {
                state = at_labels.get(&label).copied().flatten();
            }
            if let Some(needed) = self.need(&line).filter(|&needed| state != Some(needed)) {
                self.set(&mut code, needed);
            }
            state = self.after(&line, state);
            if line == Instruction::Plain(Plain::Ret).into() {
                exits.push(state);
            }
            if !matches!(line, Line::Expect(mode, _) if mode == self.mode) {
                code.push(line);
            }
        }
        (code, exits.into_iter().reduce(meet).flatten())
    }

    fn need(&self, line: &Line) -> Option<u16> {
        match (self.mode, line) {
            (_, &Line::Expect(mode, value)) => (mode == self.mode).then_some(value),
            (Mode::Pointer, Line::Code(_, register)) => register.map(u16::from),
            (Mode::Page, Line::Code(instruction, _)) => match instruction.operand()? {
                Operand::Direct(address) => Some((self.address)(address) / PAGE),
                Operand::Indirect(..) => None,
            },
            _ => None,
        }
    }

    fn after(&self, line: &Line, state: State) -> State {
        match *line {
            Line::Code(Instruction::Branch(Branch::Call, Value::Label(callee)), _) => {
                (self.after_call)(callee)
            }
            _ => self.need(line).or(state),
        }
    }

    fn set(&self, code: &mut Vec<Line>, value: u16) {
        if let Some(at) = self.carrier(code)
            && let Line::Code(instruction, _) = &mut code[at]
            && let Some(Operand::Indirect(_, next)) = instruction.operand_mut()
        {
            *next = Some(value as u8);
            return;
        }
        let op = if self.mode == Mode::Page { Short::Ldpk } else { Short::Larp };
        // RPTK repeats whatever follows it.
        let repeats =
            matches!(code.last(), Some(Line::Code(Instruction::Short(Short::Rptk, _), _)));
        code.insert(code.len() - usize::from(repeats), Instruction::Short(op, value as i16).into());
    }

    /// The indirect access that could set the mode for the end of `code`, at no cost.
    fn carrier(&self, code: &[Line]) -> Option<usize> {
        if self.mode == Mode::Page {
            return None;
        }
        let at = code.iter().rposition(|line| line.is_boundary() || self.need(line).is_some())?;
        let Line::Code(instruction, _) = code[at] else { return None };
        matches!(instruction.operand(), Some(Operand::Indirect(..))).then_some(at)
    }

    /// Asks, before a loop, for what the loop needs first, if each round can end that way for free.
    fn prepare_loops(&self, lines: Vec<Line>) -> Vec<Line> {
        let mut first_needs = vec![None; lines.len() + 1];
        for (at, line) in lines.iter().enumerate().rev() {
            first_needs[at] = self.need(line).map(|value| (at, value)).or(first_needs[at + 1]);
        }
        let (mut heads, mut requests, mut state) = (BTreeMap::new(), BTreeMap::new(), None);
        for (at, line) in lines.iter().enumerate() {
            state = self.after(line, state);
            if let Line::Label(label) = *line {
                heads.insert(label, at);
            }
            for &head in targets(line).iter().filter_map(|target| heads.get(target)) {
                let Some((_, value)) = first_needs[head].filter(|need| need.0 < at) else {
                    continue;
                };
                let can_carry = self.carrier(&lines[..at]).is_some();
                if can_carry {
                    requests.insert(at, value);
                }
                if (can_carry || state == Some(value)) && !lines[head - 1].is_exit() {
                    requests.insert(head, value);
                }
            }
        }
        let request = |at| requests.get(&at).map(|&value| Line::Expect(self.mode, value));
        (0..).zip(lines).flat_map(|(at, line)| request(at).into_iter().chain([line])).collect()
    }

    fn analyse(&self, lines: &[Line]) -> BTreeMap<Label, State> {
        let label = |line: &Line| if let Line::Label(label) = *line { Some(label) } else { None };
        let positions: BTreeMap<Label, usize> =
            lines.iter().enumerate().filter_map(|(at, line)| Some((label(line)?, at))).collect();
        let mut states = BTreeMap::new();
        let mut arrivals: Vec<_> =
            label(&lines[0]).map(|at| (at, self.entry)).into_iter().collect();
        while let Some((start, arriving)) = arrivals.pop() {
            let known = states.get(&start).copied();
            let mut state = known.map_or(arriving, |known| meet(known, arriving));
            let Some(&position) = positions.get(&start).filter(|_| known != Some(state)) else {
                continue;
            };
            states.insert(start, state);
            for line in &lines[position + 1..] {
                state = self.after(line, state);
                arrivals.extend(targets(line).into_iter().chain(label(line)).map(|to| (to, state)));
                if line.is_exit() || label(line).is_some() {
                    break;
                }
            }
        }
        states
    }
}

fn meet(a: State, b: State) -> State {
    a.filter(|_| a == b)
}

/// Where a line may jump to.
fn targets(line: &Line) -> Vec<Label> {
    match *line {
        Line::Code(Instruction::Branch(op, Value::Label(to)), _) if op != Branch::Call => vec![to],
        Line::Table(ref labels) => labels.clone(),
        _ => Vec::new(),
    }
}
