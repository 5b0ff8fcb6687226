//! The command, as a user meets it.

use std::path::Path;
use std::process::Command;

const TARGETS: [&str; 4] = ["mips", "sparc", "riscv64", "x86-64"];

/// The standard output of a success, or the standard error of a failure with status 1.
fn outcome(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    match output.status.code() {
        Some(0) => Ok(out),
        Some(1) if out.is_empty() => Err(errors),
        _ => panic!("{command:?}: {}: {errors}", output.status),
    }
}

/// Runs `burg-wasm` on a file with these contents. The first word is the subcommand.
fn burg_wasm(contents: impl AsRef<[u8]>, words: &str) -> Result<String, String> {
    let (file, mut words) = (tempfile::NamedTempFile::new().unwrap(), words.split_whitespace());
    std::fs::write(&file, contents).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_burg-wasm"));
    outcome(command.args(words.next()).arg(file.path()).args(words))
}

#[test]
fn what_is_beyond_the_subset_is_refused_by_name() {
    for (fields, name) in [
        ("(func (drop (i8x16.splat (i32.const 1))))", "`i8x16.splat`"),
        ("(func (return_call 0))", "`return_call`"),
        ("(memory 1) (func (drop (i32.atomic.load (i32.const 0))))", "`i32.atomic.load`"),
        ("(func (local v128))", "`v128`"),
        ("(func (param externref))", "`externref`"),
        ("(memory 1) (memory 1)", "a second memory"),
        ("(memory i64 1)", "a 64-bit memory"),
        ("(memory 8193)", "over 8,192 pages"),
        ("(table 2000000 funcref)", "over 1,048,576 entries"),
    ] {
        let error = burg_wasm(format!("(module {fields})"), "compile --target mips").unwrap_err();
        assert!(error.contains(name) && error.contains("is not supported"), "{error}");
    }
}

#[test]
fn bad_input_is_named() {
    let add = r#"(module (func (export "add") (param i32 i64)))"#;
    for (contents, words, message) in [
        ("(module (func i32.ad))", "compile", ":1:15"),
        ("(module (func (result i32)))", "compile", "type mismatch"),
        ("\0asm\x01\0\0\0\x01\x7f", "compile", "unexpected end"),
        ("(module (memory 1) (data (i32.const 65535) \"ab\"))", "compile", "65535..65537"),
        (add, "compile -o /no/such/directory/add.s", "cannot write"),
        (add, "run --invoke sub", "[\"add\"]"),
        (add, "run --invoke add 1", "(i32, i64), but is given 1"),
        (add, "run --invoke add 4294967296 1", "`4294967296` is not an i32"),
        (add, "run --invoke add 1 -9223372036854775809", "is not an i64"),
    ] {
        let error = burg_wasm(contents, &format!("{words} --target sparc")).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn names_stay_names_and_text_may_vary() {
    let text =
        "(module\n\t(func $\"a\\nb\")\n\t(func (export \"x\\n.byte 0\") (export \"é\") (call 0)))";
    let assembly = burg_wasm(text, "compile --target mips").unwrap();
    for label in ["\nf0_a$0ab:", "\nwasm_x$0a$2ebyte$200:", "\nwasm_$c3$a9:"] {
        assert!(assembly.contains(label), "{assembly}");
    }
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    assert_eq!(burg_wasm(windows, "compile --target mips").unwrap(), assembly);
}

#[test]
#[ignore = "needs binutils for the targets, and qemu-user"]
fn run_prints_signed_decimals_and_reports_traps() {
    let text = r#"(module (memory 1) (data (i32.const 1) "\01\02\03\84") (data (i32.const 2) "\09")
        (func (export "div") (param i32 i32) (result i32) (i32.div_s (local.get 0) (local.get 1)))
        (func (export "wide") (param i64) (result i64) (i64.mul (local.get 0) (i64.const 3)))
        (func (export "half") (param f64) (result f64) (f64.div (local.get 0) (f64.const 2)))
        (func (export "load") (param i32) (result i32) (i32.load (local.get 0)))
        (func (export "words") (param i64) (result i64)
            (i64.store align=4 (i32.const 20) (local.get 0))
            (i64.sub (i64.load align=4 (i32.const 20)) (i64.load8_u (i32.const 20))))
        (func (export "forever") (loop (br 0)))
        (func $deep (export "deep") (call $deep))
        (func (export "nothing")))"#;
    for target in TARGETS {
        let run = |words| burg_wasm(text, &format!("run --target {target} --invoke {words}"));
        assert_eq!(run("div -7 2").unwrap(), "-3\n");
        assert_eq!(run("div 0xffffffff 1").unwrap(), "-1\n");
        assert_eq!(run("wide -5000000000").unwrap(), "-15000000000\n");
        assert_eq!(run("half -3").unwrap(), "-1.5\n");
        assert_eq!(run("load 1").unwrap(), format!("{}\n", 0x8403_0901_u32 as i32));
        assert_eq!(run("load 1 --unaligned"), run("load 1"));
        if ["mips", "sparc"].contains(&target) {
            assert!(run("load 1 --trust-hints").unwrap_err().contains("leave out --trust-hints"));
        } else {
            assert!(run("load 65533").unwrap_err().contains("trap"));
            assert!(run("load -1").unwrap_err().contains("trap"));
            assert!(run("deep").unwrap_err().contains("trap"));
        }
        assert_eq!(run("words 0x500000103 --trust-hints").unwrap(), "21474836736\n");
        assert_eq!(run("nothing").unwrap(), "");
        assert!(run("div 1 0").unwrap_err().contains("trap"));
        assert!(run("div -2147483648 -1").unwrap_err().contains("trap"));
        assert!(run("forever --timeout 1").unwrap_err().contains("stopped after"));
    }
}

#[test]
#[ignore = "needs clang, lld, binutils for the targets, and qemu-user"]
fn c_programs_agree_with_their_native_builds() {
    let (sources, directory) = (Path::new("tests/c"), tempfile::tempdir().unwrap());
    let [native, binary] = ["native", "program.wasm"].map(|name| directory.path().join(name));
    for name in ["sorting.c", "wide.c", "machine.c"] {
        let clang = |flags: &str, output: &Path| {
            let mut command = Command::new("clang");
            command.args(flags.split(' ')).arg(sources.join(name)).arg("-o").arg(output);
            outcome(&mut command).unwrap()
        };
        clang("-ffp-contract=off tests/c/host.c", &native);
        for (level, seed, without) in [
            ("-O0", "1", ""),
            ("-O2", "-20240229", ""),
            ("-Os", "77", "--without dag-covers,layout,need-order"),
        ] {
            let expected = outcome(Command::new(&native).arg(seed)).unwrap();
            let flags =
                "--target=wasm32 -mcpu=mvp -ffreestanding -nostdlib -Wl,--no-entry,--export=run";
            clang(&format!("{flags} {level}"), &binary);
            for target in TARGETS {
                let words = format!("run --target {target} {without} --invoke run {seed}");
                let found = burg_wasm(std::fs::read(&binary).unwrap(), &words);
                assert_eq!(found.as_ref(), Ok(&expected), "{name} {level} {target}");
            }
        }
    }
}
