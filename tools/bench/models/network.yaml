# Leaky integrate-and-fire cells on a ring. A spike inhibits three others at once.
parameters:
  N: 1000
  drive[i in 0..N - 1]: 2 + 0.5*sin(i)
states:
  v[i in 0..N - 1]: 0.5 + 0.4*cos(3*i)
flow:
  v[i in 0..N - 1]: drive[i] - v[i]
events:
  spike[i in 0..N - 1]:
    when: v[i] >= 1
    set:
      v[i]: 0
      v[mod(i + 1, N)]: v[mod(i + 1, N)] - 0.02
      v[mod(i + 7, N)]: v[mod(i + 7, N)] - 0.02
      v[mod(i + 61, N)]: v[mod(i + 61, N)] - 0.02
run: {until: 5}
