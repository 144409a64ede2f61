# The tests' hall, 8.4 m by 5.4 m.
version: 1

zones:
  office: {kind: keep_out, outline: [[7.9, 4.9], [8.4, 4.9], [8.4, 5.4]]}
  people: {kind: slow, speed: 0.5, outline: [[0, 0], [1.8, 1.8]]}
  lane: {kind: one_way, heading: east, outline: [[3.0, 0.0], [3.6, 0.6]]}
  exit: {kind: no_stopping, outline: [[0.0, 5.1], [0.3, 5.4]]}
  corner: {kind: capacity, robots: 2, outline: [[6.9, 0.0], [8.4, 1.5]]}
  hatch: {kind: gate, outline: [[8.2, 2.4], [8.4, 3.0]]}

places:
  inbound: {kind: station, pose: [0.9, 0.9, west], approach: 0.6}
  shelf 1: {pose: [0.9, 2.7]}
  Süd: {pose: [0.9, 4.5, 1.5], robots: [c, d]}
  packing: {pose: [7.5, 0.9]}
  outbound: {pose: [7.5, 2.7]}
  plug: {kind: charger, pose: [5.7, 4.5, north]}
  bay: {kind: parking, pose: [3.3, 4.5], robots: a}
