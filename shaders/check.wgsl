// The known-answer check: each thread sums exponentials of normals in a loop, then gives its stream's next word.

alias Real = f32;
alias Word = u32;

struct Question { seed: u32, steps: u32 }

struct Answer { total: f32, word: u32 }

@group(0) @binding(0) var<uniform> question: Question;
@group(0) @binding(1) var<storage, read_write> answers: array<Answer>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  var stream = open_stream(question.seed, id.x, 0);
  var total = 0.0;
  for (var t = 0u; t < question.steps; t++) {
    total += exp(next_normal(&stream));
  }
  answers[id.x] = Answer(total, next_word(&stream));
}
