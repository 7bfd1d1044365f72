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

// Systematic resampling, one thread to an island: one uniform places the parents at equal distances along the weights.
@compute @workgroup_size(WORKGROUP)
fn choose(@builtin(global_invocation_id) id: vec3u) {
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
  var stream = open_stream(block.seed, block.first_item + base, block.index + 1);
  let offset = next_uniform(&stream);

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
