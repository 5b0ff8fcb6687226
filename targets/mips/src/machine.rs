//! The o32 convention and its frames.
//!
//! From `$sp` upwards a frame holds: outgoing arguments, slots, spills, saved registers, `$ra`.

use crate::Opcode::{self, *};
use crate::actions::{SP, fits};
use alloc::vec::Vec;
use burg_backend::{
    Address, Convention, Frame, Helpers, Instruction, Meaning, Pic, Reg, StackPlace, Target,
    Toolchain,
};

/// MIPS32 release 1, big-endian, with the o32 convention.
#[derive(Clone, Copy, Debug)]
pub struct Mips;

/// The GNU tools and qemu, by their Debian names.
pub const TOOLCHAIN: Toolchain = Toolchain {
    assembler: &["mips-linux-gnu-as", "-EB", "-mips32", "-mabi=32", "--fatal-warnings"],
    linker: &["mips-linux-gnu-ld"],
    emulator: &["qemu-mips"],
    startup: include_str!("startup.s"),
};

const fn r(number: u32) -> Reg {
    Reg::integer(number)
}

const fn f(number: u32) -> Reg {
    Reg::float(number)
}

const AT: Reg = r(1);
const RA: Reg = r(31);

impl Target for Mips {
    type Opcode = Opcode;
    const NAME: &str = "mips";
    // Without `oddspreg`, clang refuses to move the high word of a double. Without `pic0`, gcc has
    // the assembler turn each call into several instructions.
    const PREAMBLE: &str = "\t.module fp=32\n\t.module oddspreg\n\t.option pic0\n\
        \t.set noreorder\n\t.set nomacro\n\t.set noat\n";
    #[rustfmt::skip]
    const REGISTER_NAMES: [&str; 32] = [
        "$zero", "$at", "$v0", "$v1", "$a0", "$a1", "$a2", "$a3",
        "$t0", "$t1", "$t2", "$t3", "$t4", "$t5", "$t6", "$t7",
        "$s0", "$s1", "$s2", "$s3", "$s4", "$s5", "$s6", "$s7",
        "$t8", "$t9", "$k0", "$k1", "$gp", "$sp", "$fp", "$ra",
    ];
    const FLOAT_PREFIX: &str = "$f";
    const ANNUL: &str = "l";
    const BRANCH_REACH: u32 = (1 << 15) - 1;
    #[rustfmt::skip]
    const CONVENTION: Convention = Convention {
        caller_saved: &[
            r(2), r(3), r(4), r(5), r(6), r(7), r(8), r(9), r(10), r(11), r(12), r(13), r(14), r(15),
            r(24), r(25), f(0), f(2), f(4), f(6), f(8), f(10), f(12), f(14), f(16), f(18),
        ],
        callee_saved: &[
            f(20), f(22), f(24), f(26), f(28), f(30),
            r(16), r(17), r(18), r(19), r(20), r(21), r(22), r(23), r(30),
        ],
        scratch: &[AT, RA],
        arguments: &[r(4), r(5), r(6), r(7)],
        parameters: &[r(4), r(5), r(6), r(7)],
        leading_floats: &[f(12), f(14)],
        aligns_doubles: true,
        results: [r(2), r(3)],
        returns: [r(2), r(3)],
        float_result: f(0),
        // A position-independent callee finds its data from `$t9`.
        callee: Some(r(25)),
    };
    const HELPERS: Helpers<Opcode> = Helpers {
        nop: Nop,
        moves: [Move, MovD],
        move_single: MovS,
        add: Addu,
        subtract: Subu,
        upper: Lui,
        offset_bits: 16,
        loads: [Lw, Lwc1, Ldc1],
        stores: [Sw, Swc1, Sdc1],
        constants: [ConstS, ConstD],
        to_words: [Mfc1, Mfc1High, Mfc1],
        from_words: [Mtc1, Mtc1Pair],
        jumps: [J, J],
        after_return: None,
        memory_results: None,
    };
    const PIC: Pic<Opcode> = Pic {
        // `.abicalls` marks the object as position-independent for the linker.
        preamble: "\t.module fp=32\n\t.module oddspreg\n\t.abicalls\n\t.option pic2\n\
            \t.set noreorder\n\t.set nomacro\n\t.set noat\n",
        table: Table,
        loads: [TableLw, TableLwc1, TableLdc1],
        jump: B,
        has_relative_call: false,
        indirect_call: Jalr,
        absolute_switch: JrTable,
        switch: JrTableAt,
    };

    fn meaning(opcode: Opcode) -> Meaning {
        match opcode {
            Addu | Addiu => Meaning::Add,
            Subu => Meaning::Subtract,
            Or | Ori => Meaning::Or,
            Lui => Meaning::Constant { shift: 16 },
            Lb | Lbu | Lh | Lhu | Lw | Lwc1 | Ldc1 | Sb | Sh | Sw | Swc1 | Sdc1 => Meaning::Access,
            _ => Meaning::Other,
        }
    }

    fn slot_offset(frame: &Frame, start: u32, _: u32) -> i32 {
        (frame.outgoing + start) as i32
    }

    fn address(frame: &Frame, place: StackPlace, code: &mut Vec<Instruction<Opcode>>) -> Address {
        let offset = match place {
            StackPlace::Outgoing(offset) => offset,
            StackPlace::Spill(offset) => frame.outgoing + frame.slots + offset,
            StackPlace::Incoming(offset) => size(frame) + offset,
        } as i32;
        if fits(offset) {
            return Address::new(SP, offset);
        }
        code.push(Instruction::new(Lui, AT, (offset + 0x8000) >> 16));
        code.push(Instruction::new(Addu, AT, (AT, SP)));
        Address::new(AT, i32::from(offset as i16))
    }

    fn enter(frame: &Frame, code: &mut Vec<Instruction<Opcode>>) {
        move_stack(-(size(frame) as i32), code);
        for (reg, is_float, offset) in saved(frame) {
            let address = Self::address(frame, StackPlace::Spill(offset), code);
            code.push(Instruction::new(if is_float { Sdc1 } else { Sw }, None, (address, reg)));
        }
    }

    fn leave(frame: &Frame, code: &mut Vec<Instruction<Opcode>>) {
        for (reg, is_float, offset) in saved(frame) {
            let address = Self::address(frame, StackPlace::Spill(offset), code);
            code.push(Instruction::new(if is_float { Ldc1 } else { Lw }, reg, address));
        }
        move_stack(size(frame) as i32, code);
    }
}

/// Each saved register, whether it is a pair, and its offset from the start of the spills. The
/// pairs come first, and so are aligned.
fn saved(frame: &Frame) -> impl Iterator<Item = (Reg, bool, u32)> {
    let registers = frame.saved.iter().copied().chain((frame.outgoing > 0).then_some(RA));
    registers.scan(frame.spills, |end, reg| {
        let (is_float, offset) = (reg >= f(0), *end);
        *end += if is_float { 8 } else { 4 };
        Some((reg, is_float, offset))
    })
}

fn size(frame: &Frame) -> u32 {
    let above_slots = saved(frame).last().map_or(frame.spills, |(.., offset)| offset + 4);
    frame.outgoing + frame.slots + above_slots.next_multiple_of(8)
}

fn move_stack(bytes: i32, code: &mut Vec<Instruction<Opcode>>) {
    if !fits(bytes) {
        code.push(Instruction::new(Lui, AT, bytes >> 16 & 0xffff));
        code.push(Instruction::new(Ori, AT, (AT, bytes & 0xffff)));
        code.push(Instruction::new(AddToStack, SP, (SP, AT)));
    } else if bytes != 0 {
        code.push(Instruction::new(Addiu, SP, (SP, bytes)));
    }
}
