states: {x: 1}
modes:
  a: {flow: {x: -1}, events: {d: {when: x < 0 and t > 0.1, goto: b}, q: {at: [0, 3], goto: c}}}
  b: {flow: {x: 2 - t}, events: {u: {when: x > 0, goto: a}}}
  c: {events: {w: {every: 0.5, goto: a, set: {x: 0.3}}}}
run: {until: 5}
