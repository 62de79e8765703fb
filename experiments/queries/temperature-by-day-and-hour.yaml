# The mean temperature for each day of the year and hour.
groupBy: [{ part: dayOfYear }, { part: hour }]
aggregates:
  - { name: temperature, op: mean, column: temperature }
