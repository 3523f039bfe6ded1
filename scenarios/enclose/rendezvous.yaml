name: spacecraft rendezvous
description: >
  A chaser nears a target in geostationary orbit under two control laws, and then gives up and
  drifts, as posed in ARCH-COMP. The units are metres and minutes.
parameters: {mu: 3.986e14*60^2, r: 42164e3, mass: 500, n: sqrt(mu/r^3), abort_time: 120}
states: {x: [-925, -875], y: [-425, -375], vx: 0, vy: 0}
define:
  gravity: mu/sqrt((r + x)^2 + y^2)^3
  free_x: n^2*x + 2*n*vy + mu/r^2 - gravity*(r + x)
  free_y: n^2*y - 2*n*vx - gravity*y
modes:
  approaching:
    flow:
      x: vx
      y: vy
      vx: free_x - (28.8287*x - 0.1005*y + 1449.9754*vx - 0.0046*vy)/mass
      vy: free_y - (0.087*x + 33.2562*y - 0.00462*vx + 1451.5013*vy)/mass
    events:
      close: {when: x >= -100, goto: docking}
  docking:
    flow:
      x: vx
      y: vy
      vx: free_x - (288.0288*x - 0.1312*y + 9614.9898*vx)/mass
      vy: free_y - (0.1312*x + 288*y + 9614.9883*vy)/mass
    events:
      abort: {at: abort_time, goto: drifting}
  drifting:
    flow: {x: vx, y: vy, vx: free_x, vy: free_y}
run: {until: 200}
