//! Parses a function's body: its variables and slots, and then its blocks.

use super::lexer::{Lexer, is_name};
use super::scope::{BodyParser, TypedVariable};
use super::terms::TypedName;
use crate::ir::build::Builder;
use crate::ir::error::Error;
use crate::ir::payload::{Block, Variable};

/// Reads from after the opening brace to the closing one, and adds the function to its module.
pub(super) fn parse_body<'t>(
    lexer: Lexer<'t>,
    builder: Builder<'_>,
    parameters: &[TypedName<'t>],
) -> Result<(), Error> {
    let mut parser = BodyParser::new(lexer, builder);
    for (position, &parameter) in parameters.iter().enumerate() {
        parser.name_variable(parameter, parser.builder.parameter(position))?;
    }
    parser.declarations()?;
    parser.find_labels()?;
    parser.all_blocks()?;

    let BodyParser { lexer, builder, .. } = parser;
    builder.finish().map_err(|error| lexer.locate(lexer.next, error))
}

impl<'t> BodyParser<'t, '_> {
    fn name_variable(&mut self, declared: TypedName<'t>, variable: Variable) -> Result<(), Error> {
        let meaning = TypedVariable { variable, ty: declared.ty };
        self.variables.define(&self.lexer, declared.name, meaning)
    }

    fn is_at_label(&self) -> bool {
        self.lexer.second() == ":"
    }

    fn is_at_end(&self) -> bool {
        self.lexer.next.text == "}"
    }

    fn declarations(&mut self) -> Result<(), Error> {
        // No word is reserved, so the first block may be labelled `var` or `slot`.
        while !self.is_at_label() {
            if self.lexer.eat("var") {
                for declared in self.lexer.list(Lexer::typed_name)? {
                    self.name_variable(declared, self.builder.variable(declared.ty))?;
                }
            } else if self.lexer.eat("slot") {
                self.slot_declaration()?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Reads `buffer: 16 bytes align 8`.
    fn slot_declaration(&mut self) -> Result<(), Error> {
        let name = self.lexer.name("a slot's name")?;
        self.lexer.expect(":")?;
        let size = self.lexer.size()?;
        let memory = self.lexer.memory()?;
        let align = self.lexer.alignment()?;
        let slot = self.builder.slot(memory, size, align);
        self.check_builder(name)?;
        self.slots.define(&self.lexer, name, slot)
    }

    /// Looks ahead and gives every label its block, since a jump may go forwards.
    fn find_labels(&mut self) -> Result<(), Error> {
        let mut ahead = self.lexer.clone();
        let mut is_at_entry = true;
        while ahead.next.text != "}" {
            let token = ahead.take();
            if ahead.next.text == ":" {
                let block = if is_at_entry { Block::ENTRY } else { self.builder.block() };
                self.blocks.define(&ahead, token, block)?;
            }
            is_at_entry = false;
        }
        Ok(())
    }

    fn all_blocks(&mut self) -> Result<(), Error> {
        // The builder has begun the entry block, which needs no label.
        if self.is_at_label() {
            self.label()?;
        }
        self.statements_of_block()?;
        while !self.is_at_end() {
            let block = self.label()?;
            self.builder.begin(block);
            self.values.clear();
            self.statements_of_block()?;
        }
        Ok(())
    }

    /// Reads statements up to and including a terminator.
    fn statements_of_block(&mut self) -> Result<(), Error> {
        while self.builder.is_open() {
            if self.is_at_end() || self.is_at_label() {
                return Err(self.lexer.expected("a jump, branch, switch, return or trap"));
            }
            self.statement()?;
        }
        Ok(())
    }

    fn label(&mut self) -> Result<Block, Error> {
        if !self.is_at_label() || !is_name(self.lexer.next.text) {
            return Err(self.lexer.expected("a label or `}` after the end of a block"));
        }
        let block = self.block()?;
        self.lexer.expect(":")?;
        Ok(block)
    }
}
