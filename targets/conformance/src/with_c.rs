//! C calls the port's code, and is called by it. The C neither multiplies nor divides, so that it needs
//! no library on the smallest machine.

use crate::port::Port;
use crate::programs::Program;
use crate::{Failure, suffix};
use burg::ir::{Number, Type};
use burg_backend::{Options, RunError};
use std::process::Command;

const SIGNATURES: usize = 64;
/// Enough to use up eight registers of each class.
const PARAMETERS: usize = 22;

/// A module and the C to link it with. Its function `f` returns `expected` if all is well.
struct Trial {
    what: &'static str,
    ir: String,
    c: String,
    expected: i32,
}

/// Returns how many signatures were tried.
pub(crate) fn check(port: &mut Port<'_>, c_compiler: &[&str]) -> Result<usize, Failure> {
    let address = port.layout.address_type();
    for trial in [
        signatures(&port.types),
        variadic(&port.types),
        result_in_memory(address),
        recursion(&port.types),
    ] {
        let found = run(port, c_compiler, &trial)
            .map_err(|error| Failure(format!("in the test of {}: {error}", trial.what)))?;
        if found != Some(vec![trial.expected.into()]) {
            return Err(Failure(format!(
                "the test of {} gives {found:?}, but should give {}",
                trial.what, trial.expected
            )));
        }
    }
    Ok(SIGNATURES)
}

fn run(
    port: &mut Port<'_>,
    c_compiler: &[&str],
    trial: &Trial,
) -> Result<Option<Vec<Number>>, Failure> {
    let directory = tempfile::tempdir().map_err(RunError::Io)?;
    let [source, object] = ["c.c", "c.o"].map(|name| directory.path().join(name));
    std::fs::write(&source, &trial.c).map_err(RunError::Io)?;
    let (name, flags) =
        c_compiler.split_first().ok_or_else(|| Failure("no C compiler is named".into()))?;
    let mut command = Command::new(name);
    command
        .args(flags)
        .args(["-O2", "-ffreestanding", "-fno-pic", "-fno-stack-protector", "-c", "-o"])
        .arg(&object)
        .arg(source);
    let output = command.output().map_err(|error| {
        Failure(format!("`{name}` cannot be started; is it installed? {error}"))
    })?;
    if !output.status.success() {
        return Err(Failure(format!(
            "`{name}` failed: {}",
            String::from_utf8_lossy(&output.stderr)
        )));
    }
    let program = Program { module: port.parse(&trial.ir), calls: vec![("f".into(), Vec::new())] };
    let runner = port.runner.clone().with_object(object);
    Ok(port.run(&runner, &program, &Options::default())?.results.pop())
}

fn c_type(ty: Type) -> &'static str {
    match ty {
        Type::I16 => "short",
        Type::I64 => "long long",
        Type::F32 => "float",
        Type::F64 => "double",
        _ => "int",
    }
}

/// A literal that C and the IR read alike, and that fills its type.
fn literal(ty: Type, number: usize) -> String {
    match ty {
        Type::I64 => format!("-{number}00000000007"),
        Type::F32 | Type::F64 => format!("-{number}.125"),
        _ => format!("-{number}"),
    }
}

fn commas(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(", ")
}

/// For each signature, C's `a` calls our `b`, which checks its arguments and passes them on to C's
/// `c`. That checks them too, and its result comes back through both. `f` gives the number of the
/// first signature that fails.
fn signatures(types: &[Type]) -> Trial {
    let mut rng = fastrand::Rng::with_seed(5);
    let (mut ir, mut c, mut calls) = (String::new(), String::new(), String::new());
    for n in 0..SIGNATURES {
        // The first types decide most, so every pair of them is there. Some lists are mostly of one type.
        let (count, usual) = (types.len(), types[rng.usize(..types.len())]);
        let mut choose = |at| match at {
            0 | 1 => types[n / count.pow(at) % count],
            _ if n % 2 == 0 && rng.u8(..4) > 0 => usual,
            _ => types[rng.usize(..count)],
        };
        let list: Vec<Type> = (0..PARAMETERS as u32).map(&mut choose).collect();
        let value = |at: usize| literal(list[at], 1000 * at + n + 1);
        let (ty, declared) =
            (types[n % count], commas(PARAMETERS, |at| format!("{} p{at}", c_type(list[at]))));
        let (name, result) = (c_type(ty), literal(ty, 77));
        let all_right = (0..PARAMETERS)
            .map(|at| format!("p{at} == {}", value(at)))
            .collect::<Vec<_>>()
            .join(" && ");
        c += &format!(
            "{name} b{n}({declared});
            {name} c{n}({declared}) {{ return {all_right} ? {result} : 0; }}
            int a{n}(void) {{ return b{n}({}) == {result}; }}\n",
            commas(PARAMETERS, value),
        );
        let test = |at: usize| {
            format!(
                "BranchEq{}(p{at}, {}) -> t{at} else wrong t{at}: ",
                suffix(list[at]),
                value(at)
            )
        };
        let (end, callee) = (
            suffix(ty),
            if n % 3 == 0 { format!("CallIndirect(Symbol(c{n})") } else { format!("Call(c{n}") },
        );
        ir += &format!(
            "extern function a{n}() -> i32  extern function c{n}({}) -> {ty}
            function b{n}({}) -> {ty} {{ var r: {ty} {} {callee}, {}) -> r
                BranchEq{end}(r, {result}) -> right else wrong right: Return{end}(r) wrong: Return{end}(0) }}\n",
            commas(PARAMETERS, |at| list[at].to_string()),
            commas(PARAMETERS, |at| format!("p{at}: {}", list[at])),
            (0..PARAMETERS).map(test).collect::<String>(),
            commas(PARAMETERS, |at| format!("p{at}")),
        );
        calls += &format!(
            "Call(a{n}) -> is_right BranchEq(is_right, 0) -> end else s{n} s{n}: Set(n, Add(n, 1))\n"
        );
    }
    ir += &format!(
        "function f() -> i32 {{ var is_right: i32, n: i32 {calls} Jump(end) end: Return(n) }}"
    );
    Trial {
        what: "calls with mixed arguments, which counts those that pass,",
        ir,
        c,
        expected: SIGNATURES as i32,
    }
}

fn variadic(types: &[Type]) -> Trial {
    let promoted = types.iter().copied().filter(|ty| !matches!(ty, Type::I16 | Type::F32));
    let list: Vec<Type> = promoted.cycle().take(30).collect();
    let tests: String = (0..list.len())
        .map(|at| {
            format!(
                "n += __builtin_va_arg(rest, {}) == {};\n",
                c_type(list[at]),
                literal(list[at], at + 1)
            )
        })
        .collect();
    // gcc copies a misaligned argument with `memcpy`.
    let copy = "void *memcpy(void *to, const void *from, __SIZE_TYPE__ n) { while (n--) ((volatile char *)to)[n] = ((const char *)from)[n]; return to; }";
    let c = format!(
        "{copy} int count(int n, int unused, ...) {{ __builtin_va_list rest; __builtin_va_start(rest, unused); {tests} return n; }}"
    );
    let arguments = commas(list.len(), |at| {
        format!("Const{}({})", suffix(list[at]), literal(list[at], at + 1))
    });
    let ir = format!(
        "extern function count(i32, i32, ...) -> i32
        function f() -> i32 {{ var n: i32
            Call(count, 0, 0, {arguments}) -> n  CallIndirect(Symbol(count), n, 0, ..., {arguments}) -> n Return(n) }}"
    );
    Trial {
        what: "a variadic callee, which counts the arguments that arrive,",
        ir,
        c,
        expected: 2 * list.len() as i32,
    }
}

fn result_in_memory(address: Type) -> Trial {
    let c = "struct six { int words[6]; } ours(int);
        struct six theirs(int n) { struct six result = ours(n + 1); result.words[0] += n; return result; }";
    let wide = suffix(address);
    let ir = format!(
        "extern function theirs({address}, i32) -> 24 bytes
        function ours(out: {address}, n: i32) -> 24 bytes {{ Store(out, n) Store(Add{wide}(out, 20), Neg(n)) ReturnVoid() }}
        function f() -> i32 {{ slot s: 24 bytes align 8 Call(theirs, Slot(s), 10) Return(Sub(Load(Slot(s)), Load(Slot(s, 20)))) }}"
    );
    Trial { what: "structs that are returned through memory", ir, c: c.into(), expected: 32 }
}

/// Both sides keep more values across their calls than there are callee-saved registers.
fn recursion(types: &[Type]) -> Trial {
    let each = |line: &dyn Fn(i32) -> String| (1..=16).map(line).collect::<String>();
    let (other, to, from) = if types.contains(&Type::F64) {
        (Type::F64, "I32ToF64", "F64ToI32")
    } else {
        (Type::I32, "Not", "Not")
    };
    let c = format!(
        "volatile unsigned seed = 3; unsigned ours(unsigned);
        unsigned theirs(unsigned n) {{ if (n == 0) return 1; {} unsigned r = ours(n - 1); {} return r; }}",
        each(&|k| format!("unsigned i{k} = (seed ^ n) + {k}; {} d{k} = (int)(seed + n + {k});", c_type(other))),
        each(&|k| format!("r = (r << 1 | r >> 31) + (i{k} ^ (int)(d{k} + (int)seed));")),
    );
    let ir = format!(
        "extern function theirs(i32) -> i32  extern data seed: bytes
        function ours(n: i32) -> i32 {{ var r: i32 {} {} Call(theirs, Sub(n, 1)) -> r {} Return(r) }}
        function f() -> i32 {{ var r: i32 Call(theirs, 1000) -> r Return(r) }}",
        each(&|k| format!("var i{k}: i32, d{k}: {other}\n")),
        each(&|k| format!("Set(i{k}, Add(Xor(Load(volatile, Symbol(seed)), n), {k})) Set{}(d{k}, {to}(Add(n, {})))\n", suffix(other), k + 6)),
        each(&|k| format!("Set(r, Add(Rotl(r, 1), Xor(i{k}, {from}(d{k}))))\n")),
    );
    let level = |r: i32, n: i32| {
        (1..=16).fold(r, |r, k| r.rotate_left(1).wrapping_add(((3 ^ n) + k) ^ (n + k + 6)))
    };
    Trial { what: "registers across mutual recursion", ir, c, expected: (1..=1000).fold(1, level) }
}
