# ARGESIM C21, the rotating pendulum; phi is measured from the top. When the rope goes slack, two
# states become four. When it is taut again, only the tangential velocity is kept. The run stops at
# the first turning point within pi/10 of the bottom, published as t = 7.5962714.
# The data follow the solution set github.com/5H3LL3H5/argesim-hyperposition-benchmarks.
name: rotating pendulum
parameters: {g: 9.81, m: 1.5, k: 0.9, l: 1}
states: {phi: pi/4, omega: 15}
modes:
  swing:
    define:
      tension: m*(l*omega^2 - g*cos(phi))
    flow: {phi: omega, omega: g/l*sin(phi) - k/m*omega}
    events:
      slack:
        when: tension < 0
        goto: fall
        set:
          x: l*sin(phi)
          y: l*cos(phi)
          vx: l*omega*cos(phi)
          vy: -l*omega*sin(phi)
      settled:
        crossing: omega
        if: -cos(phi) > cos(pi/10)
        stop: true
  fall:
    flow: {x: vx, y: vy, vx: -k/m*vx, vy: -k/m*vy - g}
    events:
      taut:
        when: x^2 + y^2 > l^2
        goto: swing
        set:
          phi: atan2(x, y)
          omega: (vx*y - vy*x)/l^2
run: {until: 10, rtol: 1e-11, atol: 1e-13}
