// The random streams. shaders/random.wgsl is the same generator, word for word, so that engines share their draws.

const rotate = (x: number, bits: number): number => (x << bits) | (x >>> (32 - bits));

/** Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw, 2011). It writes two random words, from `out[at]` on. */
function encrypt(key0: number, key1: number, counter0: number, counter1: number, out: Int32Array, at: number): void {
  // The three words of the key take turns.
  let a = key1 | 0;
  let b = 0x1bd11bda ^ key0 ^ key1;
  let c = key0 | 0;
  let x = (counter0 + key0) | 0;
  let y = (counter1 + key1) | 0;
  for (let injection = 1; injection <= 5; injection++) {
    const isOdd = injection & 1;
    x = (x + y) | 0;
    y = rotate(y, isOdd ? 13 : 17) ^ x;
    x = (x + y) | 0;
    y = rotate(y, isOdd ? 15 : 29) ^ x;
    x = (x + y) | 0;
    y = rotate(y, isOdd ? 26 : 16) ^ x;
    x = (x + y) | 0;
    y = rotate(y, isOdd ? 6 : 24) ^ x;
    x = (x + a) | 0;
    y = (y + b + injection) | 0;
    const first = a;
    a = b;
    b = c;
    c = first;
  }
  out[at] = x;
  out[at + 1] = y;
}

const WORDS = new Int32Array(4);

/** Two random words for each key and counter. */
export function threefry(key0: number, key1: number, counter0: number, counter1: number): [number, number] {
  encrypt(key0, key1, counter0, counter1, WORDS, 0);
  return [WORDS[0] >>> 0, WORDS[1] >>> 0];
}

/** Giles's single-precision erf⁻¹(u) / u, highest power first: in w − 2.5 near the centre, in √w − 3 beyond w = 5. */
export const INVERSE_ERF = {
  centre: [
    2.81022636e-8, 3.43273939e-7, -3.5233877e-6, -4.39150654e-6, 0.00021858087, -0.00125372503, -0.00417768164,
    0.246640727, 1.50140941,
  ],
  tail: [
    -0.000200214257, 0.000100950558, 0.00134934322, -0.00367342844, 0.00573950773, -0.0076224613, 0.00943887047,
    1.00167406, 2.83297682,
  ],
} as const;

/** The first state of a stream. The next call overwrites it. */
export function streamWords(seed: number, draw: number, purpose: number): Int32Array {
  encrypt(seed, purpose, draw, 0, WORDS, 0);
  encrypt(seed, purpose, draw, 1, WORDS, 2);
  return WORDS;
}

/** One xoshiro128++ stream (Blackman and Vigna), which depends on its seed, draw and purpose alone. */
export class Stream {
  private a: number;
  private b: number;
  private c: number;
  private d: number;

  /** `purpose` parts the streams of one draw, such as those of its successive stretches of time. */
  constructor(seed: number, draw = 0, purpose = 0) {
    const words = streamWords(seed, draw, purpose);
    this.a = words[0];
    this.b = words[1];
    this.c = words[2];
    this.d = words[3];
  }

  word(): number {
    const word = rotate((this.a + this.d) | 0, 7) + this.a;
    const shifted = this.b << 9;
    this.c ^= this.a;
    this.d ^= this.b;
    this.b ^= this.c;
    this.a ^= this.d;
    this.c ^= shifted;
    this.d = rotate(this.d, 11);
    return word >>> 0;
  }

  /** The midpoint of one of 2²³ equal parts of (0, 1), which f32 holds exactly. */
  uniform(): number {
    return ((this.word() >>> 9) + 0.5) / 2 ** 23;
  }

  /** A standard normal, by the inverse distribution function. */
  normal(): number {
    const u = 2 * this.uniform() - 1;
    const w = -Math.log((1 - u) * (1 + u));
    const coefficients = w < 5 ? INVERSE_ERF.centre : INVERSE_ERF.tail;
    const x = w < 5 ? w - 2.5 : Math.sqrt(w) - 3;
    let polynomial = 0;
    for (let i = 0; i < coefficients.length; i++) polynomial = polynomial * x + coefficients[i];
    return Math.SQRT2 * u * polynomial;
  }

  normals(count: number): Float64Array {
    return new Float64Array(count).map(() => this.normal());
  }
}
