# The hottest reading, with its time and place.
select: [temperature, time, station, latitude, longitude]
orderBy: [{ column: temperature, descending: true }]
limit: 1
