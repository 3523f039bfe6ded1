# The simplest walking model, by Garcia, Chatterjee, Ruina and Coleman (1998): two massless legs and
# a heavy hip on a gentle slope. th is the angle of the stance leg and phi that between the legs.
# The swing foot also brushes the ground in mid-stride, which the `if` leaves out.
name: simplest walker
parameters: {slope: 0.009}
states: {th: 0.2, dth: -0.1996, phi: 0.4, dphi: -0.01576, distance: 0}
flow:
  th: dth
  dth: sin(th - slope)
  phi: dphi
  dphi: sin(th - slope) + (dth^2 - cos(th - slope))*sin(phi)
  distance: -dth*cos(th)
events:
  strike:
    crossing: phi - 2*th
    direction: rising
    if: th < -0.05
    set:
      th: -th
      dth: cos(2*th)*dth
      phi: -2*th
      dphi: cos(2*th)*(1 - cos(2*th))*dth
  fall: {when: abs(th) > pi/2, stop: true}
run: {until: 40}
