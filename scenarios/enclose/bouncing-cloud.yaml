name: a cloud of balls
description: Balls from different heights and of different bounciness, which bounce two to six times.
parameters: {e: [0.7, 0.9]}
states: {h: [8, 12], v: 0}
flow: {h: v, v: -9.81 - 0.01*v*abs(v)}
events:
  bounce: {when: h <= 0, set: {v: -e*v}}
run: {until: 6}
