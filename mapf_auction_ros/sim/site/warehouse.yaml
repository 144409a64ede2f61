# The site of the generated warehouse, which the demo and sim.launch.py show.
# Metres, in the map's frame. Two corners make a box.
version: 1

zones:
  aisle_east: {kind: one_way, heading: east, outline: [[6.0, 2.55], [11.2, 3.55]]}
  aisle_west: {kind: one_way, heading: west, outline: [[6.0, 9.1], [11.2, 10.1]]}
  packing: {kind: slow, speed: 0.4, outline: [[1.9, 2.4], [3.8, 6.1]]}
  store_room: {kind: capacity, robots: 2, outline: [[0.2, 9.1], [4.2, 12.8]]}
  store_door: {kind: gate, outline: [[1.5, 8.85], [3.0, 9.15]]}
  fire_door: {kind: no_stopping, outline: [[4.15, 11.3], [4.45, 12.8]]}

places:
  pack1: {kind: station, pose: [4.25, 2.05, west], approach: 0.5, group: packs}
  pack2: {kind: station, pose: [4.25, 4.25, west], approach: 0.5, group: packs}
  pack3: {kind: station, pose: [4.25, 6.45, west], approach: 0.5, group: packs}
  dock1: {kind: station, pose: [19.3, 2.1], group: docks}
  dock2: {kind: station, pose: [19.3, 6.3], group: docks}
  dock3: {kind: station, pose: [19.3, 10.7], group: docks}
  shelf1: {kind: station, pose: [15.4, 4.85]}
  shelf2: {kind: station, pose: [15.4, 7.8]}
  store: {kind: station, pose: [0.9, 12.1]}

  charger1: {kind: charger, pose: [0.65, 3.15, west], approach: 0.5}
  charger2: {kind: charger, pose: [0.65, 5.35, west], approach: 0.5}
  charger3: {kind: charger, pose: [0.65, 7.6, west], approach: 0.5}

  p1: {kind: parking, pose: [0.65, 0.65]}
  p2: {kind: parking, pose: [3.7, 8.45]}
  p3: {kind: parking, pose: [19.35, 0.65]}
  p4: {kind: parking, pose: [19.35, 3.65]}
  p5: {kind: parking, pose: [19.35, 4.75]}
  p6: {kind: parking, pose: [19.35, 7.95]}
  p7: {kind: parking, pose: [19.35, 9.05]}
  p8: {kind: parking, pose: [19.35, 12.35]}
