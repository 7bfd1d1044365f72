// The random streams of src/math/random.ts, word for word.
// A kernel defines `Real` and `Word`: f32 and u32, or vectors of them to run several streams in each thread.

struct Stream { a: Word, b: Word, c: Word, d: Word }

fn rotate(x: Word, bits: u32) -> Word {
  return (x << Word(bits)) | (x >> Word(32u - bits));
}

// Four rounds of Threefry-2x32, then a key injection. Written without a loop: llvmpipe rations a thread's turns.
fn threefry_rounds(v: array<Word, 2>, bits: vec4u, key0: u32, key1: u32) -> array<Word, 2> {
  var x = v[0];
  var y = v[1];
  x += y; y = rotate(y, bits.x) ^ x;
  x += y; y = rotate(y, bits.y) ^ x;
  x += y; y = rotate(y, bits.z) ^ x;
  x += y; y = rotate(y, bits.w) ^ x;
  return array(x + key0, y + key1);
}

fn threefry(key0: u32, key1: u32, counter0: Word, counter1: u32) -> array<Word, 2> {
  const odd = vec4u(13, 15, 26, 6);
  const even = vec4u(17, 29, 16, 24);
  let key2 = 0x1bd11bdau ^ key0 ^ key1;
  var v = array(counter0 + key0, Word(counter1 + key1));
  v = threefry_rounds(v, odd, key1, key2 + 1u);
  v = threefry_rounds(v, even, key2, key0 + 2u);
  v = threefry_rounds(v, odd, key0, key1 + 3u);
  v = threefry_rounds(v, even, key1, key2 + 4u);
  return threefry_rounds(v, odd, key2, key0 + 5u);
}

fn open_stream(seed: u32, draw: Word, purpose: u32) -> Stream {
  let low = threefry(seed, purpose, draw, 0u);
  let high = threefry(seed, purpose, draw, 1u);
  return Stream(low[0], low[1], high[0], high[1]);
}

// xoshiro128++.
fn next_word(s: ptr<function, Stream>) -> Word {
  let word = rotate((*s).a + (*s).d, 7u) + (*s).a;
  let shifted = (*s).b << Word(9u);
  (*s).c ^= (*s).a;
  (*s).d ^= (*s).b;
  (*s).b ^= (*s).c;
  (*s).a ^= (*s).d;
  (*s).c ^= shifted;
  (*s).d = rotate((*s).d, 11u);
  return word;
}

// The midpoint of one of 2^23 equal parts of (0, 1).
fn next_uniform(s: ptr<function, Stream>) -> Real {
  return (Real(next_word(s) >> Word(9u)) + 0.5) * 0x1p-23f;
}

// log x for a positive, normal x, to within 1e-7. The built-in may be five times worse, and on llvmpipe its division
// and its special cases are slow. With x = 2^k (1 + f) and 1 + f within a factor sqrt(2) of 1, the
// polynomial is a least-squares fit to (log(1 + f) - f) / f^2 on Chebyshev nodes.
fn log_of_positive(x: Real) -> Real {
  let biased = (bitcast<Word>(x) + Word(0x3f800000u - 0x3f3504f3u)) >> Word(23u);
  let f = bitcast<Real>(bitcast<Word>(x) - (biased << Word(23u)) + Word(0x3f800000u)) - 1.0;
  let bend = ((((((0.0851603076 * f - 0.143375888) * f + 0.150152847) * f - 0.165705994) * f
    + 0.199516356) * f - 0.250015348) * f + 0.333342642) * f - 0.49999994;
  return (Real(biased) - 127.0) * 0.693147181 + (f + f * f * bend);
}

// A standard normal, by Giles's polynomials for the inverse error function.
fn next_normal(s: ptr<function, Stream>) -> Real {
  // This is 2 next_uniform(s) - 1, exactly.
  let u = Real(next_word(s) >> Word(9u)) * 0x1p-22f + (0x1p-23f - 1.0);
  let w = -log_of_positive((1.0 - u) * (1.0 + u));
  let p = w - 2.5;
  let q = sqrt(abs(w)) - 3.0;
  let centre = (((((((2.81022636e-8 * p + 3.43273939e-7) * p - 3.5233877e-6) * p - 4.39150654e-6) * p
    + 0.00021858087) * p - 0.00125372503) * p - 0.00417768164) * p + 0.246640727) * p + 1.50140941;
  let tail = (((((((-0.000200214257 * q + 0.000100950558) * q + 0.00134934322) * q - 0.00367342844) * q
    + 0.00573950773) * q - 0.0076224613) * q + 0.00943887047) * q + 1.00167406) * q + 2.83297682;
  return 1.41421356237 * u * select(tail, centre, w < Real(5.0));
}
