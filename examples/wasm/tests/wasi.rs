//! Commands that clang compiles from C with its C library.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

const TARGETS: [&str; 4] = ["mips", "sparc", "riscv64", "x86-64"];
const WASI: &str = "--target=wasm32-wasi -O2 -msign-ext -mbulk-memory -mnontrapping-fptoint";

fn output(command: &mut Command, input: &str) -> Output {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().expect("the tool is installed");
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

fn succeeds(command: &mut Command) -> Vec<u8> {
    let output = output(command, "");
    assert!(output.status.success(), "{command:?}: {output:?}");
    output.stdout
}

fn clang(flags: &str, source: &Path, binary: &Path) {
    succeeds(Command::new("clang").args(flags.split(' ')).arg(source).arg("-o").arg(binary));
}

fn burg_wasm(subcommand: &str, file: &Path, target: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_burg-wasm"));
    command.arg(subcommand).arg(file).args(["--target", target]);
    command
}

#[test]
#[ignore = "needs clang, wasi-libc, binutils for the targets, and qemu-user"]
fn a_command_has_arguments_streams_a_clock_and_a_status_but_no_files() {
    let directory = tempfile::tempdir().unwrap();
    let [binary, executable] = ["command.wasm", "command"].map(|name| directory.path().join(name));
    clang(WASI, Path::new("tests/c/command.c"), &binary);
    succeeds(burg_wasm("compile", &binary, "x86-64").args(["--executable", "-o"]).arg(&executable));
    let runs = TARGETS.map(|target| {
        let mut command = burg_wasm("run", &binary, target);
        command.arg("--");
        command
    });
    for mut command in runs.into_iter().chain([Command::new(executable)]) {
        let Output { status, stdout, stderr } =
            output(command.args(["-x", "two words"]), "1.5 9\n");
        assert_eq!(String::from_utf8(stderr).unwrap(), "clock 1, file 0\n", "{command:?}");
        assert_eq!(stdout, b"[-x][two words] 3.333 8796093022208\n");
        assert_eq!(status.code(), Some(7));
    }
}

#[test]
#[ignore = "needs csmith, clang, wasi-libc, binutils for the targets, and qemu-user"]
fn random_c_programs_agree_with_their_native_builds() {
    let directory = tempfile::tempdir().unwrap();
    let [source, native, binary] = ["p.c", "p", "p.wasm"].map(|name| directory.path().join(name));
    for seed in ["1", "3", "4"] {
        let mut csmith = Command::new("csmith");
        succeeds(csmith.args(["--seed", seed, "-o"]).arg(&source).current_dir(&directory));
        clang("-w -I/usr/include/csmith", &source, &native);
        clang(&format!("{WASI} -w -I/usr/include/csmith"), &source, &binary);
        let expected = succeeds(&mut Command::new(&native));
        assert!(expected.starts_with(b"checksum"));
        for target in TARGETS {
            assert_eq!(
                succeeds(&mut burg_wasm("run", &binary, target)),
                expected,
                "{seed} {target}"
            );
        }
    }
}
