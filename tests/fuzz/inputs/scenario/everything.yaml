name: all
parameters: {k: 2*m, m: [1, 2], n: f(1)}
states: {x: 1, v: 0}
outputs: {c: 0}
inputs: {u: sin(k*t), w: {points: [[0, 0], [1, 5]], interpolate: hold}}
tables: {f: {points: [[0, 0], [2, 1]]}}
define: {e: x^2 + v^2, low: x < 0}
events:
  tick: {every: 0.5, from: 0.25, set: {c: c + 1}, class: SE-O}
modes:
  a:
    flow: &f {x: v, v: -k*max(x, 0) + u}
    events:
      go: {when: low and w == 5, goto: b, delay: 0.1, priority: 2}
      kick: {at: [1, n], if: not low, set: {u: e*(t - te), k: 1}}
  b:
    flow: {<<: *f, v: q}
    algebraic: {q: 0}
    equations: [q + der(x) = -x]
    events:
      back: {crossing: q, direction: rising, goto: d, set: {q: q}, zeno: {stop: true}}
  d:
    equations: [2*der(q) = -q]
    define: {v: 0}
reference: {tick: [0.25]}
run: {until: 3, atol: {x: 1e-9}}
