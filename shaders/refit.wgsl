// Refits a model to many series. A thread climbs the likelihoods of its series one after another, in one flat loop
// with one evaluation a turn, so that threads stay in step however long each climb takes.
//
// llvmpipe silently ends a thread's loops after 65,535 turns in all, and Windows resets a GPU that is busy for 2 s. So a
// pass takes `job.turns` evaluations at most and leaves its state for the next, and only a climb that reaches its own
// end writes a record: the host finishes the rest.

override WORKGROUP: u32;

alias Real = f32;

// fill: constants

struct Job { count: u32, threads: u32, turns: u32 }

// fill: Climb

// How many series a thread has finished, whether it is within another, and the state of that climb.
struct Thread { finished: u32, busy: u32, climb: Climb }

@group(0) @binding(0) var<uniform> job: Job;
// fill: tape
// [time][series][replicate].
@group(0) @binding(2) var<storage, read> series: array<f32>;
// fill: starts
@group(0) @binding(4) var<storage, read_write> threads: array<Thread>;
@group(0) @binding(5) var<storage, read_write> records: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= job.threads) { return; }
  var finished = threads[id.x].finished;
  var busy = threads[id.x].busy != 0u;
  var climb = threads[id.x].climb;
  for (var turn = 0u; turn < job.turns; turn++) {
    let replicate = finished * job.threads + id.x;
    if (replicate >= job.count) { break; }
    if (!busy) {
      // fill: start
    }
    // fill: filter
    // fill: turn
    busy = climb.s0 < DONE;
    if (!busy) {
      // fill: record
      finished++;
    }
  }
  threads[id.x] = Thread(finished, u32(busy), climb);
}
