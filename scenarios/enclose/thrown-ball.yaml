# A ball thrown sideways from 5 m, from Lejeune's paper. At t = 1 it is exactly at (2, 0.095).
# Bounds for the double nearest to 9.81 would miss that height by 2.5e-16.
name: thrown ball
parameters: {g: 9.81}
states: {x1: 0, x2: 5, v1: 2, v2: 0}
flow: {x1: v1, x2: v2, v1: 0, v2: -g}
run: {until: 1}
