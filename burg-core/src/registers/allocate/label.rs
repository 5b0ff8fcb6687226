//! Aho and Johnson's first phase: each node's cost vector.
//!
//! Each production that applies at a copy is *offered* to the entry of its nonterminal, and takes
//! the cells in which it is cheaper than all earlier offers. Operands are labelled before their
//! users, so the invariant is that all closed entries hold their least costs.

use super::forest::CopyId;
use super::problem::Problem;
use super::table::{Cell, CostTable, INFINITE, Mark, Part, WayId};
use super::turns::Turns;
use super::unmarked::{self, Combinations, TooManyWays};
use crate::ids::{NonterminalId, ProductionId};
use crate::registers::error::RegisterError;
use crate::select::matches::Match;
use crate::tables::Storage;

/// The most register operands that one instruction may have.
const MAX_REGISTER_OPERANDS: usize = u16::MAX as usize;

/// The table of costs, and the buffers that fill it.
#[derive(Clone, Debug, Default)]
pub(super) struct Labeller {
    pub(super) table: CostTable,
    pub(super) turns: Turns,
    combinations: Combinations,
}

impl Labeller {
    /// Fills the table for every copy.
    pub(super) fn label(&mut self, problem: Problem) -> Result<(), RegisterError> {
        self.table.clear();
        for copy in problem.forest.copies() {
            self.table.open_copy(copy);
            self.label_copy(problem, copy)
                .map_err(|TooManyWays| RegisterError::TooManyWays(problem.forest.original(copy)))?;
            self.table.close_copy()?;
        }
        Ok(())
    }

    fn label_copy(&mut self, problem: Problem, copy: CopyId) -> Result<(), TooManyWays> {
        let matches = problem.matches.at(problem.forest.original(copy));
        let is_base = |found: &Match| !problem.tables.production(found.production).chain;
        let (base_rules, chain_rules) = matches.split_at(matches.partition_point(is_base));
        if let Some(definition) = problem.forest.definition(copy) {
            self.read_stored(problem, definition);
        } else {
            for &found in base_rules {
                self.apply(problem, copy, found)?;
            }
        }
        self.close_under(problem, copy, chain_rules)
    }

    /// Derives the open copy from the memory in which its definition is left.
    fn read_stored(&mut self, problem: Problem, definition: CopyId) {
        if let Some(stored) = self.table.cheapest_in_memory(problem.tables, definition) {
            let entry = self.table.open_entry(self.table.item(stored).nonterminal);
            self.table.cells_mut(entry).push(Cell::ALREADY_STORED);
        }
    }

    /// Applies the chain rules in turn, until a whole round of them improves nothing. Loads and
    /// stores are among them. Only strict improvements count, so no cycle of rules is chosen.
    fn close_under(
        &mut self,
        problem: Problem,
        copy: CopyId,
        chain_rules: &[Match],
    ) -> Result<(), TooManyWays> {
        // How many rules in a row have nothing more to give. One that has just won is such a rule.
        let mut exhausted = 0;
        for &found in chain_rules.iter().cycle() {
            let is_improvement = self.apply(problem, copy, found)?;
            exhausted = if is_improvement { 1 } else { exhausted + 1 };
            if exhausted == chain_rules.len() {
                break;
            }
        }
        Ok(())
    }

    /// Offers each way to apply a production, and tells whether any was an improvement.
    fn apply(&mut self, problem: Problem, copy: CopyId, found: Match) -> Result<bool, TooManyWays> {
        let mut offers = Offers { problem, table: &mut self.table, turns: &mut self.turns };
        let operands = problem.tables.production(found.production).operands;
        if operands
            .iter()
            .any(|&operand| problem.tables.nonterminal(operand).storage == Storage::Unmarked)
        {
            offers.offer_each_way(copy, found, &mut self.combinations)
        } else {
            offers.offer_only_way(copy, found)
        }
    }
}

/// Offers ways to the open copy. Each method tells whether it improved a cell.
struct Offers<'a> {
    problem: Problem<'a>,
    table: &'a mut CostTable,
    turns: &'a mut Turns,
}

impl Offers<'_> {
    /// Offers a production whose operands are all marked, so that there is nothing to choose.
    fn offer_only_way(&mut self, copy: CopyId, found: Match) -> Result<bool, TooManyWays> {
        let start = self.table.start_way();
        let mut fixed_cost = u64::from(found.cost);
        for operand in self.problem.operands(copy, found.production) {
            let Some(entry) = self.table.find(operand) else {
                self.table.withdraw_way(start);
                return Ok(false);
            };
            if self.problem.tables.nonterminal(operand.nonterminal).storage == Storage::Memory {
                self.table.push_part(Part::Memory(entry));
                fixed_cost = fixed_cost.saturating_add(self.table.memory_cell(entry).cost);
            } else {
                self.table.push_part(Part::Register);
                self.table.push_register_operand(entry);
            }
        }
        self.finish_and_offer(start, found.production, fixed_cost)
    }

    /// Offers a production with each useful choice of ways for its unmarked operands.
    fn offer_each_way(
        &mut self,
        copy: CopyId,
        found: Match,
        combinations: &mut Combinations,
    ) -> Result<bool, TooManyWays> {
        let mut is_improvement = false;
        for combination in combinations.find(self.problem, self.table, copy, found)? {
            let price = combination.price;
            if price.register_operands.len() > MAX_REGISTER_OPERANDS {
                return Err(TooManyWays);
            }
            let start = self.table.start_way();
            for &part in combination.parts {
                self.table.push_part(part);
            }
            for &entry in price.register_operands {
                self.table.push_register_operand(entry);
            }
            is_improvement |= self.finish_and_offer(start, found.production, price.fixed_cost)?;
        }
        Ok(is_improvement)
    }

    /// Offers the way whose operands have just been pushed, and withdraws it if it wins nowhere.
    fn finish_and_offer(
        &mut self,
        start: Mark,
        production: ProductionId,
        fixed_cost: u64,
    ) -> Result<bool, TooManyWays> {
        let way = self.table.finish_way(start, production, fixed_cost);
        let nonterminal = self.problem.tables.production(production).nonterminal;
        let is_improvement = match self.problem.tables.nonterminal(nonterminal).storage {
            Storage::Unmarked => {
                let entry = self.table.open_entry(nonterminal);
                unmarked::offer(self.table, entry, way)?
            }
            Storage::Memory => self.offer_to_memory(nonterminal, way),
            Storage::Register | Storage::Registers => self.offer_to_register(nonterminal, way),
        };
        if !is_improvement {
            self.table.withdraw_way(start);
        }
        Ok(is_improvement)
    }

    /// Offers a way for c₀. What goes to memory is computed first, so it has all the registers.
    fn offer_to_memory(&mut self, nonterminal: NonterminalId, way: WayId) -> bool {
        let cost = self.turns.solve(self.table, way, self.problem.registers);
        if cost == INFINITE {
            return false;
        }
        let entry = self.table.open_entry(nonterminal);
        let cells = self.table.cells_mut(entry);
        cells.resize(1, Cell::UNDERIVED);
        let is_improvement = cost < cells[0].cost;
        if is_improvement {
            cells[0] = Cell { cost, way: Some(way) };
        }
        is_improvement
    }

    /// Offers a way for each of c₁ to cₙ.
    fn offer_to_register(&mut self, nonterminal: NonterminalId, way: WayId) -> bool {
        let registers = self.problem.registers;
        let least_cost = self.turns.solve(self.table, way, registers);
        if least_cost == INFINITE || registers == 0 {
            return false;
        }
        // Cells are kept only as far as they differ, so a small tree is quick for any n.
        let enough = self.turns.enough_registers(self.table, way).clamp(1, registers);
        let entry = self.table.open_entry(nonterminal);
        let length = enough.max(self.table.enough_registers(entry));
        let cells = self.table.cells_mut(entry);
        cells.resize(length as usize, cells.last().copied().unwrap_or(Cell::UNDERIVED));

        let mut is_improvement = false;
        for (index, free) in (1..length + 1).enumerate() {
            let known_cost = self.table.cells(entry)[index].cost;
            if least_cost >= known_cost {
                continue;
            }
            let cost =
                if free < enough { self.turns.solve(self.table, way, free) } else { least_cost };
            if cost < known_cost {
                self.table.cells_mut(entry)[index] = Cell { cost, way: Some(way) };
                is_improvement = true;
            }
        }
        is_improvement
    }
}
