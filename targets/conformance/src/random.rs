//! Random functions.

use crate::Failure;
use crate::port::Port;
use crate::programs::{Shape, generate, varied_options};

const PER_MODULE: usize = 10;

/// Returns how many functions ran.
pub(crate) fn check(port: &mut Port<'_>) -> Result<usize, Failure> {
    let wanted = std::env::var("BURG_CASES").map_or(Ok(80), |text| text.parse::<usize>());
    let modules =
        wanted.map_err(|_| Failure("`BURG_CASES` must be a number".into()))?.div_ceil(PER_MODULE);
    for seed in 0..modules {
        let mut shape = Shape {
            layout: port.layout,
            functions: PER_MODULE,
            variables: [48, 4, 16][seed % 3],
            ..Shape::bytes()
        };
        shape.types.retain(|ty| port.types.contains(ty));
        let mut options = varied_options(seed as u64);
        options.pic = seed % 8 == 5;
        port.judge(&generate(seed as u64, &shape), &options)?;
    }
    Ok(modules * PER_MODULE)
}
