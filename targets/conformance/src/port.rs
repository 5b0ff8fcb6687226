//! The port under test, and how its code is judged.

use crate::Failure;
use crate::patterns::Patterns;
use crate::programs::Program;
use burg::ir::{MemoryLayout, Module, Op, Type};
use burg_backend::{Assembly, Error, Options, Outcome, RunError, Runner, Statistics, Toolchain};

pub(crate) type Compile<'a> = &'a mut dyn FnMut(&Module, &Options) -> Result<Assembly, Error>;

pub(crate) struct Port<'a> {
    compile: Compile<'a>,
    pub(crate) layout: MemoryLayout,
    pub(crate) runner: Runner,
    /// The types that it can compute with. The pipeline makes any integer of `i32`.
    pub(crate) types: Vec<Type>,
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        Self(error.to_string())
    }
}

impl<'a> Port<'a> {
    pub(crate) fn new(
        compile: Compile<'a>,
        grammar: &Patterns,
        layout: MemoryLayout,
        toolchain: Toolchain,
    ) -> Self {
        let floats = [(Type::F32, Op::GetF32), (Type::F64, Op::GetF64)]
            .into_iter()
            .filter(|&(_, get)| grammar.has(get));
        let types =
            [Type::I16, Type::I32, Type::I64].into_iter().chain(floats.map(|(ty, _)| ty)).collect();
        Self { compile, layout, runner: Runner::new(toolchain), types }
    }

    /// The module of this text, which has no header.
    pub(crate) fn parse(&self, text: &str) -> Module {
        crate::cases::parse(self.layout, text)
    }

    pub(crate) fn compile(
        &mut self,
        module: &Module,
        options: &Options,
    ) -> Result<Assembly, Error> {
        let mut options = options.clone();
        options.checks_allocation = true;
        (self.compile)(module, &options)
    }

    /// How often the module's own code uses each rule.
    pub(crate) fn statistics(
        &mut self,
        module: &Module,
        options: &Options,
    ) -> Result<Statistics, Failure> {
        Ok((self.compile)(module, options).map_err(RunError::Compile)?.statistics().clone())
    }

    pub(crate) fn run(
        &mut self,
        runner: &Runner,
        program: &Program,
        options: &Options,
    ) -> Result<Outcome, RunError> {
        runner.build(&program.module, &program.calls, |module| self.compile(module, options))?.run()
    }

    /// Makes sure that the compiled program gives the interpreter's results.
    pub(crate) fn judge(&mut self, program: &Program, options: &Options) -> Result<(), Failure> {
        let outcome = match self.run(&self.runner.clone(), program, options) {
            Err(RunError::Crash(cause)) => {
                let name = cause.split('"').nth(1).unwrap_or_default();
                return Err(self.blame(
                    program,
                    name,
                    options,
                    &format!("the code crashed: {cause}"),
                ));
            }
            outcome => outcome?,
        };
        for (position, ((name, arguments), expected)) in
            program.calls.iter().zip(program.interpret()).enumerate()
        {
            let found = outcome.results.get(position);
            if found != Some(&expected) {
                let found = found.map_or("a trap".into(), |results| format!("{results:?}"));
                let problem = format!(
                    "`{name}` of {arguments:?} gives {found}, but should give {expected:?}"
                );
                return Err(self.blame(program, name, options, &problem));
            }
        }
        Ok(())
    }

    /// A failure that shows a function's IR and its assembly.
    fn blame(
        &mut self,
        program: &Program,
        name: &str,
        options: &Options,
        problem: &str,
    ) -> Failure {
        let part = |text: &str, start: String, end: &str| {
            let from_start = text.find(&start).map_or("", |at| &text[at..]);
            from_start[..from_start.find(end).unwrap_or(0)].to_owned()
        };
        let ir = part(&program.module.to_string(), format!("function {name}("), "\n}");
        let assembly = self
            .compile(&program.module, options)
            .map(|assembly| part(assembly.text(), format!("\n{name}:"), "\t.size"));
        Failure(format!("{problem}\n{ir}\n}}{}", assembly.unwrap_or_default()))
    }
}
