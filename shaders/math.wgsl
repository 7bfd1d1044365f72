// The operators of src/compiler/operators.ts that WGSL lacks, or has with too little accuracy.

// WGSL leaves overflow undefined. The cap leaves room for the result to be scaled and summed.
fn op_exp(x: Real) -> Real {
  return exp(min(x, Real(60.0)));
}

// WGSL's own is undefined unless x > 0. Here 0^0 = 1, 0^y = 0, and a negative x takes whole powers.
fn op_pow(x: Real, y: Real) -> Real {
  let size = op_exp(y * log(max(abs(x), Real(1.2e-38))));
  let power = select(size, -size, select(Real(0.0), fract(0.5 * y), x < Real(0.0)) == Real(0.5));
  return select(power, Real(y == Real(0.0)), x == Real(0.0));
}

// cosh x - 1.
fn op_coshRest(x: Real) -> Real {
  let s = x * x;
  let series = s * (0.5 + s * (1.0 / 24.0 + s * (1.0 / 720.0 + s * (1.0 / 40320.0 + s * (1.0 / 3628800.0)))));
  let e = op_exp(abs(x));
  return select(0.5 * (e + 1.0 / e) - 1.0, series, s < Real(1.0));
}

// sinh x - x.
fn op_sinhRest(x: Real) -> Real {
  let s = x * x;
  let series = s * (1.0 / 6.0 + s * (1.0 / 120.0 + s * (1.0 / 5040.0 + s * (1.0 / 362880.0 + s * (1.0 / 39916800.0)))));
  let e = op_exp(abs(x));
  return select(sign(x) * 0.5 * (e - 1.0 / e) - x, x * series, s < Real(1.0));
}

fn op_expm1(x: Real) -> Real {
  let series = 0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0 + x * (1.0 / 5040.0
    + x * (1.0 / 40320.0 + x * (1.0 / 362880.0 + x * (1.0 / 3628800.0))))))));
  return select(op_exp(x) - 1.0, x + x * x * series, abs(x) < Real(1.0));
}

// log(1 + x) - x for x from -0.4 to 2/3, from the series of 2 atanh(u) with u = x / (2 + x).
fn log_rest_near_zero(x: Real) -> Real {
  let u = x / (2.0 + x);
  let s = u * u;
  return u * (s * (2.0 / 3.0 + s * (2.0 / 5.0 + s * (2.0 / 7.0 + s * (2.0 / 9.0 + s * (2.0 / 11.0))))) - x);
}

fn op_logRest(x: Real) -> Real {
  return select(log(max(1.0 + x, Real(1e-30))) - x, log_rest_near_zero(x), 4.0 * abs(x) < 2.0 + x);
}

fn op_log1p(x: Real) -> Real {
  return select(log(1.0 + x), x + log_rest_near_zero(x), abs(x) < Real(0.4));
}

fn op_softplus(x: Real) -> Real {
  return max(x, Real(0.0)) + op_log1p(exp(-abs(x)));
}

fn op_logistic(x: Real) -> Real {
  return 1.0 / (1.0 + op_exp(-x));
}

fn op_tanh(x: Real) -> Real {
  let e = op_expm1(2.0 * x);
  return e / (e + 2.0);
}

// The built-in sine and cosine need only be good to 5e-4. This is the series of sin(r) for |r| <= pi / 2.
fn sine_of_half_turns(turns: Real, r: Real) -> Real {
  let s = r * r;
  let series = 1.0 - s * (1.0 / 6.0 - s * (1.0 / 120.0 - s * (1.0 / 5040.0 - s * (1.0 / 362880.0 - s / 39916800.0))));
  return (1.0 - 4.0 * fract(0.5 * turns)) * r * series;
}

fn op_sin(x: Real) -> Real {
  let turns = round(x * 0.318309886);
  return sine_of_half_turns(turns, x - turns * 3.14159265359);
}

fn op_cos(x: Real) -> Real {
  return op_sin(x + 1.57079632679);
}

// The logarithm of the normal tail beyond |x|, from a Chebyshev fit to erfc whose relative error is 1.2e-7 everywhere.
fn log_normal_tail(x: Real) -> Real {
  let z = abs(x) * 0.70710678;
  let t = 1.0 / (1.0 + 0.5 * z);
  let fit = -1.26551223 + t * (1.00002368 + t * (0.37409196 + t * (0.09678418 + t * (-0.18628806 + t * (0.27886807
    + t * (-1.13520398 + t * (1.48851587 + t * (-0.82215223 + t * 0.17087277))))))));
  return log(0.5 * t) + fit - z * z;
}

fn op_pnorm(x: Real) -> Real {
  let tail = exp(log_normal_tail(x));
  return select(1.0 - tail, tail, x < Real(0.0));
}

fn op_logPnorm(x: Real) -> Real {
  let tail = log_normal_tail(x);
  return select(op_log1p(-exp(tail)), tail, x < Real(0.0));
}

// Stirling's series at x + 4, for x > 0.
fn op_lgamma(x: Real) -> Real {
  let z = x + 4.0;
  let s = 1.0 / (z * z);
  let stirling = (z - 0.5) * log(z) - z + 0.918938533 + (1.0 / 12.0 - s * (1.0 / 360.0 - s / 1260.0)) / z;
  return stirling - log(x / z * (x + 1.0)) - log((x + 2.0) / z * (x + 3.0)) - 2.0 * log(z);
}

// The derivative of that series. Kernels take one derivative at most, so the order is always 0.
fn op_polygamma(order: Real, x: Real) -> Real {
  let z = x + 4.0;
  let s = 1.0 / (z * z);
  let stirling = log(z) - 0.5 / z - s * (1.0 / 12.0 - s * (1.0 / 120.0 - s / 252.0));
  return stirling - 1.0 / x - 1.0 / (x + 1.0) - 1.0 / (x + 2.0) - 1.0 / (x + 3.0);
}
