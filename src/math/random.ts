// The random streams. shaders/random.wgsl is the same generator, word for word, so that engines share their draws.

const rotate = (x: number, bits: number): number => (x << bits) | (x >>> (32 - bits));

const THREEFRY_ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];

/** Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw, 2011): two random words for each key and counter. */
export function threefry(key0: number, key1: number, counter0: number, counter1: number): [number, number] {
  const keys = [key0, key1, 0x1bd11bda ^ key0 ^ key1];
  let x = (counter0 + key0) | 0;
  let y = (counter1 + key1) | 0;
  for (let round = 0; round < 20; round++) {
    x = (x + y) | 0;
    y = rotate(y, THREEFRY_ROTATIONS[round % 8]) ^ x;
    if (round % 4 < 3) continue;
    const injection = (round + 1) / 4;
    x = (x + keys[injection % 3]) | 0;
    y = (y + keys[(injection + 1) % 3] + injection) | 0;
  }
  return [x >>> 0, y >>> 0];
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

/** The first state of a stream. */
export function streamWords(seed: number, draw: number, purpose: number): [number, number, number, number] {
  const low = threefry(seed, purpose, draw, 0);
  const high = threefry(seed, purpose, draw, 1);
  return [low[0], low[1], high[0], high[1]];
}

/** One xoshiro128++ stream (Blackman and Vigna), which depends on its seed, draw and purpose alone. */
export class Stream {
  private a: number;
  private b: number;
  private c: number;
  private d: number;

  /** `purpose` parts the streams of one draw, such as those of its successive stretches of time. */
  constructor(seed: number, draw = 0, purpose = 0) {
    const [a, b, c, d] = streamWords(seed, draw, purpose);
    this.a = a | 0;
    this.b = b | 0;
    this.c = c | 0;
    this.d = d | 0;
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
