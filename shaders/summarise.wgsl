// Reduces emitted values to weighted sums and histograms. A row is one quantity at one step, and its grains are dealt
// out along y. A GPU runs `by_workgroup`, and a processor `by_thread`. The bins are those of kernels/draws/histogram.ts.

override WORKGROUP: u32;
override MEMBERS: u32;
override COUNTING: bool;

// The host adds GRAIN, BINS, UNIT_WEIGHT and GROUP_GRAINS; `Count`; and `add_count`, which is atomic unless a row has one sharer.
const GRAIN_QUADS = GRAIN / 4;

struct Shape {
  rows: u32,
  // The groups of four items in the batch.
  quads: u32,
  grains: u32,
  // The threads or workgroups that share a row.
  sharers: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage, read> values: array<vec4f>;
@group(0) @binding(2) var<storage, read> weights: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> sums: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> counts: array<Count>;

fn bins_of(x: vec4f) -> vec4u {
  let bounded = clamp(x, vec4f(-1e6), vec4f(1e6));
  let position = f32(BINS / 2) * (1 + bounded * inverseSqrt(bounded * bounded + 9));
  return min(vec4u(position), vec4u(BINS - 1));
}

fn counts_of(w: vec4f) -> vec4u {
  return vec4u(f32(UNIT_WEIGHT) * w + 0.5);
}

// A thread reads along its row, as a processor's cache would have it.
@compute @workgroup_size(WORKGROUP)
fn by_thread(@builtin(global_invocation_id) id: vec3u) {
  let row = id.x;
  if (row >= shape.rows) {
    return;
  }
  for (var grain = id.y; grain < shape.grains; grain += shape.sharers) {
    var first = vec4f(0);
    var second = vec4f(0);
    for (var member = 0u; member < MEMBERS; member++) {
      for (var quad = grain * GRAIN_QUADS; quad < min((grain + 1) * GRAIN_QUADS, shape.quads); quad++) {
        let x = values[(row * MEMBERS + member) * shape.quads + quad];
        let w = weights[member * shape.quads + quad];
        first += w * x;
        second += w * x * x;
        if (COUNTING) {
          let bin = row * BINS + bins_of(x);
          let count = counts_of(w);
          add_count(bin.x, count.x);
          add_count(bin.y, count.y);
          add_count(bin.z, count.z);
          add_count(bin.w, count.w);
        }
      }
    }
    sums[row * shape.grains + grain] = vec2f(dot(first, vec4f(1)), dot(second, vec4f(1)));
  }
}

// The spare column puts the starts of the grains in different banks of memory.
var<workgroup> partial_sums: array<array<vec2f, GRAIN_QUADS + 1>, GROUP_GRAINS>;
var<workgroup> histogram: array<atomic<u32>, BINS>;

// A workgroup takes GROUP_GRAINS grains of one row, and its threads read neighbouring quads, so that their loads coalesce.
// It counts in its own memory, and adds each bin to the row's once.
@compute @workgroup_size(GRAIN_QUADS)
fn by_workgroup(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let row = group.x;
  let first_grain = group.y * GROUP_GRAINS;
  for (var k = 0u; k < GROUP_GRAINS; k++) {
    let quad = (first_grain + k) * GRAIN_QUADS + thread;
    var moments = vec2f(0);
    for (var member = 0u; member < MEMBERS && quad < shape.quads; member++) {
      let x = values[(row * MEMBERS + member) * shape.quads + quad];
      let w = weights[member * shape.quads + quad];
      moments += vec2f(dot(w, x), dot(w * x, x));
      if (COUNTING) {
        let bin = bins_of(x);
        let count = counts_of(w);
        atomicAdd(&histogram[bin.x], count.x);
        atomicAdd(&histogram[bin.y], count.y);
        atomicAdd(&histogram[bin.z], count.z);
        atomicAdd(&histogram[bin.w], count.w);
      }
    }
    partial_sums[k][thread] = moments;
  }
  workgroupBarrier();

  if (thread < GROUP_GRAINS && first_grain + thread < shape.grains) {
    var total = vec2f(0);
    for (var i = 0u; i < GRAIN_QUADS; i++) {
      total += partial_sums[thread][i];
    }
    sums[row * shape.grains + first_grain + thread] = total;
  }
  for (var bin = thread; COUNTING && bin < BINS; bin += GRAIN_QUADS) {
    add_count(row * BINS + bin, atomicLoad(&histogram[bin]));
  }
}
