//! No shader asks for a result that SPIR-V, Metal or HLSL leaves undefined. One driver's picture can't show that, so
//! this reads the shaders, and accepts only arguments whose bounds stand in the code.

use wgpu::naga::{self, Block, Expression, Function, Handle, Literal, MathFunction, Module, SampleLevel, Statement};

use super::gpu::shaders::Shader;

/// A constant, or each lane of one that is the same in all.
fn constant(module: &Module, arena: &naga::Arena<Expression>, value: Handle<Expression>) -> Option<f32> {
    match arena[value] {
        Expression::Literal(Literal::F32(number)) => Some(number),
        Expression::Splat { value, .. } => constant(module, arena, value),
        Expression::Constant(name) => constant(module, &module.global_expressions, module.constants[name].init),
        _ => None,
    }
}

/// A number that the value is never below.
fn lower_bound(module: &Module, function: &Function, value: Handle<Expression>) -> f32 {
    let bound = |value| lower_bound(module, function, value);
    match function.expressions[value] {
        Expression::Math { fun: MathFunction::Saturate | MathFunction::Abs, .. } => 0.0,
        Expression::Math { fun: MathFunction::Max, arg, arg1: Some(other), .. } => bound(arg).max(bound(other)),
        _ => constant(module, &function.expressions, value).unwrap_or(f32::MIN),
    }
}

fn undefined_math(module: &Module, function: &Function) -> Vec<String> {
    let is_undefined = |fun, first, second: Option<_>| {
        let (bound, edge) =
            (lower_bound(module, function, first), |edge| constant(module, &function.expressions, edge));
        match fun {
            MathFunction::SmoothStep => edge(first).zip(second.and_then(edge)).is_none_or(|(low, high)| low >= high),
            MathFunction::Sqrt => bound < 0.0,
            MathFunction::Pow => {
                bound < 0.0 || (bound == 0.0 && second.and_then(edge).is_none_or(|power| power <= 0.0))
            }
            MathFunction::InverseSqrt | MathFunction::Log | MathFunction::Log2 => bound <= 0.0,
            MathFunction::Atan2 => second.is_none_or(|x| lower_bound(module, function, x) <= 0.0),
            // No shader needs these unguarded, or has shown their bounds yet.
            MathFunction::Normalize | MathFunction::Acos | MathFunction::Asin => true,
            _ => false,
        }
    };
    let fault = |(_, expression): (_, &Expression)| match *expression {
        Expression::Math { fun, arg, arg1, .. } if is_undefined(fun, arg, arg1) => Some(format!("{fun:?}")),
        _ => None,
    };
    function.expressions.iter().filter_map(fault).collect()
}

/// Whether `block` takes a derivative when some of the neighbouring pixels may have gone another way. `diverged` says
/// whether they may have already.
fn derives_divergently(module: &Module, function: &Function, block: &Block, diverged: &mut bool) -> bool {
    let within = |block, diverged: &mut bool| derives_divergently(module, function, block, diverged);
    let branches = |blocks: &[&Block], is_uniform: bool, diverged: &mut bool| {
        let is_faulty =
            blocks.iter().any(|block| derives_divergently(module, function, block, &mut (*diverged || !is_uniform)));
        *diverged |= blocks.iter().any(|block| may_leave(block, !is_uniform));
        is_faulty
    };
    block.iter().any(|statement| match statement {
        Statement::Emit(range) => {
            *diverged
                && range.clone().any(|value| {
                    matches!(
                        function.expressions[value],
                        Expression::Derivative { .. }
                            | Expression::ImageSample { level: SampleLevel::Auto | SampleLevel::Bias(_), .. }
                    )
                })
        }
        Statement::Block(block) => within(block, diverged),
        Statement::If { condition, accept, reject } => {
            branches(&[accept, reject], matches!(function.expressions[*condition], Expression::Override(_)), diverged)
        }
        Statement::Loop { body, continuing, .. } => branches(&[body, continuing], false, diverged),
        Statement::Switch { cases, .. } => {
            branches(&cases.iter().map(|case| &case.body).collect::<Vec<_>>(), false, diverged)
        }
        Statement::Call { function, .. } => {
            let called = &module.functions[*function];
            derives_divergently(module, called, &called.body, &mut diverged.clone())
        }
        _ => false,
    })
}

/// Whether some pixels may discard or return in `block` and others not. `is_divergent` says that not all enter it.
fn may_leave(block: &Block, is_divergent: bool) -> bool {
    block.iter().any(|statement| match statement {
        Statement::Kill | Statement::Return { .. } => is_divergent,
        Statement::Block(block) => may_leave(block, is_divergent),
        Statement::If { accept: first, reject: second, .. }
        | Statement::Loop { body: first, continuing: second, .. } => may_leave(first, true) || may_leave(second, true),
        Statement::Switch { cases, .. } => cases.iter().any(|case| may_leave(&case.body, true)),
        _ => false,
    })
}

fn faults(source: &str) -> Vec<String> {
    let module = naga::front::wgsl::parse_str(source).unwrap();
    let helpers = module.functions.iter().map(|(_, function)| function);
    let mut found = Vec::new();
    for function in helpers.chain(module.entry_points.iter().map(|entry| &entry.function)) {
        let is_divergent = derives_divergently(&module, function, &function.body, &mut false);
        let own = undefined_math(&module, function).into_iter().chain(is_divergent.then(|| "Derivative".to_owned()));
        found.extend(own.map(|fault| format!("{fault} in {}", function.name.as_deref().unwrap())));
    }
    found
}

#[test]
fn no_shader_has_an_undefined_result() {
    for shader in Shader::ALL {
        assert_eq!(faults(&shader.source()), [""; 0], "{shader:?}");
    }
}

#[test]
fn each_kind_of_undefined_result_is_found() {
    for (body, fault) in [
        ("return smoothstep(0.8, 0.2, x);", "SmoothStep"),
        ("return pow(x, 2.5);", "Pow"),
        ("return log2(abs(x));", "Log2"),
        ("return sqrt(1.0 - x);", "Sqrt"),
        ("return atan2(x, abs(x));", "Atan2"),
        ("return normalize(vec2f(x)).x;", "Normalize"),
        ("if x > 0.0 { return slope(x); } return 0.0;", "Derivative"),
        ("if x > 0.0 { discard; } return slope(x);", "Derivative"),
    ] {
        let source = format!("fn slope(x: f32) -> f32 {{ return dpdx(x); }} fn f(x: f32) -> f32 {{ {body} }}");
        assert_eq!(faults(&source), [format!("{fault} in f")]);
    }
}
