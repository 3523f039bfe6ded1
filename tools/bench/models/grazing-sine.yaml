# x = 1 - epsilon + sin t dips just below zero. As in Preyser, Heinzl, Rößler and Breitenecker's
# Figure 2, the solver starts again from each located point: that is what the empty actions are for.
parameters: {epsilon: 1e-10}
states: {x: 1 - epsilon}
flow: {x: cos(t)}
events:
  zero: {crossing: x, set: {x: x}}
  minimum: {crossing: cos(t), direction: rising, set: {x: x}}
run: {until: 6, solver: ode4, step: 0.001}
