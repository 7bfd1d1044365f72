// Reduces emitted values to weighted sums and histograms. A row is one quantity at one step, and its grains are dealt
// out to the threads along y. The bins are those of kernels/draws/histogram.ts.

override WORKGROUP: u32;
override MEMBERS: u32;
override COUNTING: bool;

// The host adds GRAIN, BINS and UNIT_WEIGHT; `Count`; and `add_count`, which is atomic unless a row has one thread.

struct Shape {
  rows: u32,
  // The groups of four items in the batch.
  quads: u32,
  grains: u32,
  // The threads of a row.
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

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = id.x;
  if (row >= shape.rows) {
    return;
  }
  for (var grain = id.y; grain < shape.grains; grain += shape.sharers) {
    var first = vec4f(0);
    var second = vec4f(0);
    for (var member = 0u; member < MEMBERS; member++) {
      for (var quad = grain * GRAIN / 4; quad < min((grain + 1) * GRAIN / 4, shape.quads); quad++) {
        let x = values[(row * MEMBERS + member) * shape.quads + quad];
        let w = weights[member * shape.quads + quad];
        first += w * x;
        second += w * x * x;
        if (COUNTING) {
          let bin = row * BINS + bins_of(x);
          let count = vec4u(f32(UNIT_WEIGHT) * w + 0.5);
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
