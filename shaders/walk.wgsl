// The path sampler: each thread carries a few draws along a stretch of the tape. See kernels/walk/walk.ts.
//
// A `Real` holds LANES draws, and a thread has one or more strands of them, which share its reading of the tape.

override WORKGROUP: u32;

// `Real`, `Word`, LANES, STRANDS, and LANE, which numbers the components.
// fill: lanes

struct Stretch {
  seed: u32,
  first_item: u32,
  // The `Real`s that hold one number for all items.
  slots: u32,
  steps: u32,
  // Whether this is the walk's first stretch.
  opens: u32,
}

@group(0) @binding(0) var<uniform> stretch: Stretch;
// fill: tape
@group(0) @binding(2) var<storage, read> constants: array<f32>;
// These three are laid out [row][slot], so that neighbouring threads touch neighbouring words.
@group(0) @binding(3) var<storage, read_write> registers: array<Real>;
@group(0) @binding(4) var<storage, read_write> streams: array<Word>;
@group(0) @binding(5) var<storage, read_write> emitted: array<Real>;
// The steps that each thread has taken. The host checks them, as a driver may end a loop early.
@group(0) @binding(6) var<storage, read_write> steps_taken: array<u32>;

fn load_stream(slot: u32) -> Stream {
  let row = stretch.slots;
  return Stream(streams[slot], streams[row + slot], streams[2 * row + slot], streams[3 * row + slot]);
}

fn store_stream(slot: u32, stream: Stream) {
  let row = stretch.slots;
  streams[slot] = stream.a;
  streams[row + slot] = stream.b;
  streams[2 * row + slot] = stream.c;
  streams[3 * row + slot] = stream.d;
}

fn first_stream(slot: u32) -> Stream {
  return open_stream(stretch.seed, stretch.first_item + LANES * slot + LANE, 0);
}

// The last thread may have strands to spare. They repeat its last one.
fn slot_of(thread: u32, strand: u32) -> u32 {
  return min(STRANDS * thread + strand, stretch.slots - 1);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // A binding that a walk does not use must stay in the layout.
  _ = &tape;
  _ = &constants;
  _ = &registers;
  _ = &emitted;
  let thread = id.x;
  let slots = stretch.slots;
  if (STRANDS * thread >= slots) {
    return;
  }

  // fill: load
  if (stretch.opens != 0) {
    // fill: start
  }

  // fill: constants
  var t = 0u;
  for (; t < stretch.steps; t++) {
    // fill: step
  }

  // fill: store
  steps_taken[thread] += t;
}
