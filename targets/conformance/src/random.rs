//! Random functions.

use crate::Failure;
use crate::port::Port;
use crate::programs::{Shape, generate};
use burg_backend::Options;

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
        let mut options = Options::default();
        match seed % 8 {
            0 => options.dag_covers = false,
            1 => options.need_order = false,
            2 => options.layout = false,
            3 => options.hoisting = false,
            4 => options.simplifying = false,
            5 => options.pic = true,
            _ => {}
        }
        port.judge(&generate(seed as u64, &shape), &options)?;
    }
    Ok(modules * PER_MODULE)
}
