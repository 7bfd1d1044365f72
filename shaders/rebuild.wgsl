// Draws the series of one replicate in each thread: resamples the innovations, and runs them through the innovations
// form. src/estimate/refit/recipe.ts lays out the tape and the pool, and draws the same series in f64.

override WORKGROUP: u32;

alias Real = f32;
alias Word = u32;

// fill: constants

struct Job { seed: u32, purpose: u32, first: u32, count: u32 }

@group(0) @binding(0) var<uniform> job: Job;
// fill: tape
@group(0) @binding(2) var<storage, read> pool: array<f32>;
// [time][series][replicate], so that neighbouring threads touch neighbouring words.
@group(0) @binding(3) var<storage, read_write> series: array<f32>;

// Where a row of the pool starts that is drawn from a stretch: its first row, and its number of rows.
fn pick(stream: ptr<function, Stream>, stretch: vec2u) -> u32 {
  return (stretch.x + next_word(stream) % stretch.y) * SERIES;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let replicate = id.x;
  if (replicate >= job.count) { return; }
  _ = &pool;
  var stream = open_stream(job.seed, job.first + replicate, job.purpose);
  // fill: declarations
  for (var t = 0u; t < TIMES; t++) {
    // fill: stretches
    var innovations = 0u;
    var gaps = 0u;
    if (!NORMAL) { innovations = pick(&stream, stretches.xy); }
    // fill: draws
    if (DRAWS_GAPS) { gaps = pick(&stream, stretches.zw); }
    // fill: step
  }
}
