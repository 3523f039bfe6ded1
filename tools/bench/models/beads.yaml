# A column of beads that falls on the floor. The data are those of Siconos's example ColumnOfBeads,
# which has 10 beads.
name: column of beads
parameters: {n: 50, g: 9.81, r: 0.1, e: 0.9}
states:
  y[i in 1..n]: 1 + 0.25*(i - 1)
  v[i in 1..n]: 0
flow:
  y[i in 1..n]: v[i]
  v[i in 1..n]: N[i] - if(i < n, N[i+1], 0) - g
contacts:
  under[i in 1..n]:
    gap: y[i] - r - if(i > 1, y[i-1] + r, 0)
    force: N[i]
    restitution: e
run: {until: 3}
