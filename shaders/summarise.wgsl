// Reduces emitted values to weighted sums and histograms. A thread takes one grain of one row: a quantity at one step.
// The bins are those of src/engine/walk/histogram.ts.

// fill: sizes

struct Shape {
  // The row of the results at which these values start.
  first_row: u32,
  rows: u32,
  members: u32,
  // The groups of four items in the batch.
  quads: u32,
  grains: u32,
  counting: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage, read> values: array<vec4f>;
@group(0) @binding(2) var<storage, read> weights: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> sums: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> counts: array<atomic<u32>>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = id.x;
  let grain = id.y;
  if (row >= shape.rows) {
    return;
  }
  var first = vec4f(0);
  var second = vec4f(0);
  for (var member = 0u; member < shape.members; member++) {
    for (var quad = grain * GRAIN / 4; quad < min((grain + 1) * GRAIN / 4, shape.quads); quad++) {
      let x = values[(row * shape.members + member) * shape.quads + quad];
      let w = weights[member * shape.quads + quad];
      first += w * x;
      second += w * x * x;
      if (shape.counting != 0) {
        let bounded = clamp(x, vec4f(-1e6), vec4f(1e6));
        let position = f32(BINS / 2) * (1 + bounded * inverseSqrt(bounded * bounded + 9));
        let bin = (shape.first_row + row) * BINS + min(vec4u(position), vec4u(BINS - 1));
        let count = vec4u(f32(UNIT_WEIGHT) * w + 0.5);
        atomicAdd(&counts[bin.x], count.x);
        atomicAdd(&counts[bin.y], count.y);
        atomicAdd(&counts[bin.z], count.z);
        atomicAdd(&counts[bin.w], count.w);
      }
    }
  }
  sums[(shape.first_row + row) * shape.grains + grain] = vec2f(dot(first, vec4f(1)), dot(second, vec4f(1)));
}
