# For each place, the runs of two or more days on which every reading was mild and dry.
groupBy: [{ name: place, geohash: 4 }]
runs:
  minDays: 2
  when:
    - { column: temperature, gte: 15, lte: 25 }
    - { column: humidity, lt: 60 }
orderBy: [{ column: days, descending: true }]
