// The path sampler: each thread carries one draw, or a vector of them, along a stretch of the tape. See src/engine/walk/walk.ts.

override WORKGROUP: u32;

// `Real` and `Word`, with LANES components, and LANE, which numbers them.
// fill: lanes

struct Stretch {
  seed: u32,
  first_item: u32,
  threads: u32,
  steps: u32,
  // Whether this is the walk's first stretch.
  opens: u32,
}

@group(0) @binding(0) var<uniform> stretch: Stretch;
// fill: tape
@group(0) @binding(2) var<storage, read> constants: array<f32>;
// These three are laid out [row][thread], so that neighbouring threads touch neighbouring words.
@group(0) @binding(3) var<storage, read_write> registers: array<Real>;
@group(0) @binding(4) var<storage, read_write> streams: array<Word>;
@group(0) @binding(5) var<storage, read_write> emitted: array<Real>;
// The steps that each thread has taken. The host checks them, as a driver may end a loop early.
@group(0) @binding(6) var<storage, read_write> steps_taken: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // A binding that a walk does not use must stay in the layout.
  _ = &tape;
  _ = &constants;
  _ = &registers;
  _ = &emitted;
  let thread = id.x;
  let threads = stretch.threads;
  if (thread >= threads) {
    return;
  }

  var stream = Stream(streams[thread], streams[threads + thread], streams[2 * threads + thread], streams[3 * threads + thread]);
  // fill: load
  if (stretch.opens != 0) {
    stream = open_stream(stretch.seed, stretch.first_item + LANES * thread + LANE, 0);
    // fill: start
  }

  // fill: constants
  var t = 0u;
  for (; t < stretch.steps; t++) {
    // fill: step
  }

  // fill: store
  streams[thread] = stream.a;
  streams[threads + thread] = stream.b;
  streams[2 * threads + thread] = stream.c;
  streams[3 * threads + thread] = stream.d;
  steps_taken[thread] += t;
}
