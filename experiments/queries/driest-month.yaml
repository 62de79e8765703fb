# The month with the lowest mean humidity in a region: two geohash cells in middle Tennessee.
where:
  - { geohash: [dn6, dn7] }
groupBy: [{ part: month }]
aggregates:
  - { name: humidity, op: mean, column: humidity }
orderBy: [humidity]
limit: 1
