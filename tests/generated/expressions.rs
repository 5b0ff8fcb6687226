//! Random Rust expressions over `k: i64`, as guards, costs, family values and actions.

use fastrand::Rng;

/// In each, a `#` stands for a smaller expression. Most have something that a scanner could trip on.
const FORMS: [&str; 16] = [
    "# + #",
    "# - # * #",
    "-(#)",
    "((#) % 7 << 1)",
    "if # < # { # } else { # }",
    "match # { 0 | 1 => #, a if a > k => a, _ => # }",
    "(|a: i64, k: i64| a + k - #)(#, #)",
    "crate::pick::<1, 2>(#, #)",
    "crate::Pair::<i64, u8> { first: #, second: 0 }.first",
    "[#, #].iter().map(|a| a % 5).sum::<i64>()",
    "{ let a = #; a - k }",
    "loop { break # }",
    "format!(\"{k}; =>\").len() as i64",
    "i64::from(matches!(#, 1..=3 | 9))",
    "<Vec<(i64, u8)>>::new().len() as i64 + #",
    "{ if let Some(a) = Some(#) && a > 0 { a } else { 0 } }",
];

fn expression(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return ["k", "1_i64", "3_i64"][rng.usize(..3)].to_owned();
    }
    let mut pieces = FORMS[rng.usize(..FORMS.len())].split('#');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| format!("{text}({}){piece}", expression(rng, depth - 1)))
}

/// The same four expressions, written into a grammar and passed to one through `macro_rules`.
pub(crate) fn module(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let [guard, cost, value, action] = [(); 4].map(|()| expression(rng, 2));
    let grammar = |name: &str, [k, guard, cost, value, action]: [&str; 5]| {
        format!(
            "burg::grammar! {{
                #[allow(dynamic_programming)]
                {name};
                operators {{ Num[i64] -> int; }}
                start reg;
                reg: [i64; 2];
                const K: i64 = 2;
                family Valued {{ Num => {{ let {k} = K; {value} }}, }}
                reg = value @ Valued({k}) [({cost}).rem_euclid(9) as u32] if {guard} > 1 => [value, {action}];
                reg = Num [100] => [0; 2];
            }}"
        )
    };
    let written = grammar("Written", ["k", &format!("0 + {guard}"), &cost, &value, &action]);
    let wrapped =
        grammar("Wrapped", ["$k", "2 * $guard / 2", "0 - -$cost", "1 * $value", "-1 * -$action"]);
    format!(
        "mod seed_{seed} {{
            {written}
            macro_rules! wrap {{ ($k:ident, $guard:expr, $cost:expr, $value:expr, $action:expr) => {{ {wrapped} }} }}
            wrap!(k, {guard}, {cost}, {value}, {action});

            fn expected(k: i64) -> (u64, [i64; 2]) {{
                let value = {{ let k = 2_i64; {value} }};
                if ({guard}) > 1 {{ (({cost}).rem_euclid(9) as u64, [value, {action}]) }} else {{ (100, [0; 2]) }}
            }}

            #[test]
            fn the_expressions_mean_what_they_do_in_a_function() {{
                compare!(Written, WrittenOp, WrittenGoal, WrittenValue, expected);
                compare!(Wrapped, WrappedOp, WrappedGoal, WrappedValue, expected);
            }}
        }}\n"
    )
}
