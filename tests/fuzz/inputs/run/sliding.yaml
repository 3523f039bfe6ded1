states: {x: 1, v: 0}
inputs: {u: {points: [[0, 0], [2, 1]]}}
flow: {x: v, v: u - x - 0.6*sign(v)}
events: {z: {crossing: x - 0.5, delay: 0.2, set: {u: x*(t - te)}}, c: {every: 0.7, set: {v: v + 0.1}}}
run: {until: 5}
