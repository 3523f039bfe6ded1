# A ball dropped from 10 m that keeps 90 % of its speed at each bounce: the ball of ARGESIM
# benchmark C21 with event contact and no drag.
#
# Bounce k comes at sqrt(2*10/g) * (1 + e - 2*e^k) / (1 - e). The bounces accumulate at
# t = 27.129, where `zeno` stops a longer run; c21-ball.yaml lays the ball to rest instead.
name: bouncing ball
parameters: {g: 9.81, e: 0.9}
states: {h: 10, v: 0}
flow: {h: v, v: -g}
events:
  bounce:
    when: h <= 0
    set: {v: -e*v}
    zeno: {stop: true}
run: {until: 20}

# The closed form above, for `compare`. It holds for these parameters only.
reference:
  bounce: [1.4278431229270645, 3.9979607441957805, 6.311066603337625, 8.392861876565284,
           10.266477622470179, 11.952731793784583, 13.470360547967548, 14.836226426732216,
           16.065505717620415, 17.171857079419798, 18.16757330503924, 19.063717908096738,
           19.870248050848488]
