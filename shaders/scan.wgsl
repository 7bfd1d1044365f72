// The frame of every scan. src/compiler/emit/wgsl.ts adds its tables, and `run_items`, which is the scan itself.
// A `Real` holds LANES items, and a thread has VECTORS of them. A slot is the place of one `Real` in a row.

override WORKGROUP: u32;

struct Launch {
  seed: u32,
  first_item: u32,
  purpose: u32,
  // Whether the items' streams go on from an earlier launch.
  resumes: u32,
  // The slots in a row, and those that this launch runs.
  slots: u32,
  used_slots: u32,
  @align(16) arguments: array<vec4i, 2>,
  // For each table, the numbers that one item has in it.
  lengths: array<vec4u, 2>,
}

@group(0) @binding(0) var<uniform> launch: Launch;
@group(0) @binding(1) var<storage, read_write> streams: array<Word>;
// The launches that each thread has run to their end. The host checks them, as a driver may end a loop early.
@group(0) @binding(2) var<storage, read_write> completed: array<u32>;

fn load_stream(slot: u32) -> Stream {
  if (launch.resumes == 0u) {
    return open_stream(launch.seed, launch.first_item + LANES * slot + LANE, launch.purpose);
  }
  let row = launch.slots;
  return Stream(streams[slot], streams[row + slot], streams[2 * row + slot], streams[3 * row + slot]);
}

fn store_stream(slot: u32, stream: Stream) {
  let row = launch.slots;
  streams[slot] = stream.a;
  streams[row + slot] = stream.b;
  streams[2 * row + slot] = stream.c;
  streams[3 * row + slot] = stream.d;
}

// Where a slot's number lies in a table whose tiles hold four items each.
fn in_tile(table: u32, number: u32, slot: u32) -> u32 {
  const SLOTS = 4 / LANES;
  return (slot / SLOTS * launch.lengths[table / 4][table % 4] + number) * SLOTS + slot % SLOTS;
}

// The last thread may have vectors to spare. They repeat its last one.
fn slot_of(thread: u32, index: u32) -> u32 {
  return min(VECTORS * thread + index, launch.used_slots - 1);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // A binding that a scan does not use must stay in the layout.
  _ = &streams;
  if (VECTORS * id.x < launch.used_slots) {
    let whole = run_items(id.x);
    completed[id.x] += u32(whole);
  }
}
