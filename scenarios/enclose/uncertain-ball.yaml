# A ball whose height is known to a centimetre, through 20 bounces. Bounce k comes at
# sqrt(2*h/g) * (1 + e - 2*e^k) / (1 - e), so the bounds can be checked against both ends.
name: ball of uncertain height
parameters: {g: 9.81, e: 0.9}
states:
  h: [9.995, 10.005]
  v: 0
flow: {h: v, v: -g}
events:
  bounce: {when: h <= 0, set: {v: -e*v}}
run: {until: 23.8}
