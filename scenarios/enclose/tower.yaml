# A fall from the Empire State Building, from Lejeune's paper, with its height, the first speed and
# gravity uncertain. At t = 5 the heights fill [257.236, 259.0235].
#
# For every state of the exact fall between t = 5 and t = 6:
#   saltus enclose tower.yaml --set x=381 --set v=0 --set g=9.81 --until '[5, 6]'
name: fall from a tower
parameters:
  g: [9.81, 9.82]
states:
  x: [379.986, 381.648]
  v: [0, 0.0001]
flow: {x: v, v: -g}
run: {until: 5}
