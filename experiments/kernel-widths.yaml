# Chooses the kernel's three widths and its variants by held-out RMSE, beside the widths that are
# usually picked by eye, and forecasts a day with each. docs/studies.md describes the files.
name: kernel-widths
dataset:
  files: [smhi/ml/temps50k.csv]
  stations: smhi/ml/stations.csv
  name: smhi-50k
target: temperature
models:
  - name: product-by-eye
    type: kernel
    params: { combine: product, hDistanceKm: 70.7, hDays: 7.07, hHours: 2.83 }
  - name: product-tuned
    type: kernel
    params: { combine: product }
    grid:
      hDistanceKm: [35, 70.7, 100, 140, 280]
      hDays: [3.5, 7.07, 10, 14, 20, 28]
      hHours: [1.4, 2, 2.83, 4, 5.7]
      dayDistance: [seasonal, absolute]
      hourDistance: [circular, absolute]
  - name: sum-by-eye
    type: kernel
    params: { combine: sum, hDistanceKm: 70.7, hDays: 7.07, hHours: 2.83 }
  - name: sum-tuned
    type: kernel
    params: { combine: sum }
    grid:
      hDistanceKm: [1, 5, 20, 70.7, 280]
      hDays: [7.07, 14, 28, 40, 56, 80]
      hHours: [0.1, 0.5, 1, 2.83]
      dayDistance: [seasonal, absolute]
      hourDistance: [circular, absolute]
forecasts:
  - { latitude: 58.4274, longitude: 14.826, date: 2013-07-04 }
