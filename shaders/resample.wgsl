// Resampling between two blocks of a recursion of antithetic pairs. See `Resampling` in kernels/draws/recursion.ts.

override WORKGROUP: u32;

alias Real = f32;
alias Word = u32;

struct Block {
  seed: u32,
  first_item: u32,
  stride: u32,
  island: u32,
  index: u32,
  // The registers that are kept, and those in the state of one member.
  kept: u32,
  size: u32,
}

@group(0) @binding(0) var<uniform> block: Block;
@group(0) @binding(1) var<storage, read> registers: array<f32>;
@group(0) @binding(2) var<storage, read_write> ancestors: array<u32>;
@group(0) @binding(3) var<storage, read_write> inherited: array<f32>;

// Where the k-th member of an island has its log-weight.
fn member(base: u32, k: u32) -> u32 {
  return (k & 1) * block.stride + base + (k >> 1);
}

// Systematic resampling: this one uniform places an island's parents at equal distances along its weights.
fn offset_of(base: u32) -> f32 {
  var stream = open_stream(block.seed, block.first_item + base, block.index + 1);
  return next_uniform(&stream);
}

// For a processor: one thread to an island.
@compute @workgroup_size(WORKGROUP)
fn choose_by_thread(@builtin(global_invocation_id) id: vec3u) {
  let base = id.x * block.island;
  if (base >= block.stride) {
    return;
  }
  let members = 2 * block.island;
  var top = registers[base];
  for (var k = 1u; k < members; k++) {
    top = max(top, registers[member(base, k)]);
  }
  var total = 0.0;
  for (var k = 0u; k < members; k++) {
    total += exp(registers[member(base, k)] - top);
  }
  let offset = offset_of(base);

  // Each turn either fills a slot or moves on to the next member, so all threads take about as many.
  var slot = 0u;
  var k = 0u;
  var passed = exp(registers[base] - top);
  while (slot < block.island) {
    if (passed < (f32(slot) + offset) * total / f32(block.island) && k < members - 1) {
      k++;
      passed += exp(registers[member(base, k)] - top);
    } else {
      ancestors[base + slot] = member(base, k);
      slot++;
    }
  }
}

// The host adds GRAIN, the most pairs in an island.
const THREADS = 64u;
var<workgroup> cumulative: array<f32, 2 * GRAIN>;
var<workgroup> run_tops: array<f32, THREADS>;
var<workgroup> run_totals: array<f32, THREADS>;

// For a GPU: one workgroup to an island. Each thread sums a run of the weights, and adds the runs before it. That gives
// the prefix sums, in which each slot finds its parent by bisection.
@compute @workgroup_size(THREADS)
fn choose_by_workgroup(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let base = group.x * block.island;
  let members = 2 * block.island;
  let run = max(members / THREADS, 1u);
  let start = thread * run;
  let end = min(start + run, members);

  var top = registers[base];
  for (var k = start; k < end; k++) {
    top = max(top, registers[member(base, k)]);
  }
  run_tops[thread] = top;
  workgroupBarrier();

  for (var i = 0u; i < THREADS; i++) {
    top = max(top, run_tops[i]);
  }
  var passed = 0.0;
  for (var k = start; k < end; k++) {
    passed += exp(registers[member(base, k)] - top);
    cumulative[k] = passed;
  }
  run_totals[thread] = passed;
  workgroupBarrier();

  var before = 0.0;
  for (var i = 0u; i < thread; i++) {
    before += run_totals[i];
  }
  for (var k = start; k < end; k++) {
    cumulative[k] += before;
  }
  workgroupBarrier();

  let offset = offset_of(base);
  for (var slot = thread; slot < block.island; slot += THREADS) {
    let position = (f32(slot) + offset) * cumulative[members - 1] / f32(block.island);
    var k = 0u;
    for (var jump = block.island; jump > 0; jump /= 2) {
      k += select(0u, jump, cumulative[k + jump - 1] < position);
    }
    ancestors[base + slot] = member(base, k);
  }
}

// One thread to a register of a pair.
@compute @workgroup_size(WORKGROUP)
fn inherit(@builtin(global_invocation_id) id: vec3u) {
  let item = id.x;
  let register_index = id.y;
  if (item >= block.stride) {
    return;
  }
  var value = 0.0;
  if (register_index >= block.kept) {
    let parent = ancestors[item];
    let source = block.kept + (register_index - block.kept) % block.size + parent / block.stride * block.size;
    value = registers[source * block.stride + parent % block.stride];
  }
  inherited[register_index * block.stride + item] = value;
}
