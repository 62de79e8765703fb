const MIB = 2 ** 20;
const GIB = 2 ** 30;

/** Every limit on what users send. docs/limits.md lists them, and a test keeps it in step. */
export const limits = {
  // Requests
  bodyBytes: 16 * MIB,
  configBytes: 1 * MIB,
  nesting: 16,
  nameLength: 200,
  pageSize: 1_000,
  predictRows: 100_000,
  predictCells: 2_000_000,
  explainSeconds: 30,
  scoredBytes: 256 * MIB,
  scoredRows: 1_000_000,
  scoredCells: 50_000_000,
  scoringSeconds: 300,
  failedAttempts: 20,
  eventStreams: 1_000,

  // Datasets
  uploadBytes: 128 * GIB,
  unpackedBytes: 256 * GIB,
  workbookBytes: 128 * MIB,
  files: 50_000,
  classes: 100,
  columns: 4_000,

  // Filters and queries
  queryRows: 100_000,
  queryCells: 2_000_000,
  queryOutputs: 100,
  querySeconds: 300,
  correlationColumns: 100,
  filters: 100,
  filterValues: 10_000,
  geohashPrefixes: 200,

  // Experiments
  derived: 100,
  entries: 100,
  picks: 200,
  extraFeatures: 30,
  priority: 10,
  candidates: 100_000,
  tpeTrials: 2_000,
  tpeRound: 64,
  halvingFactor: 100,
  searchSeconds: 2_000_000,
  folds: 100,
  foldScores: 1_000_000,
  depth: 30,
  trees: 10_000,
  bins: 255,
  boostBins: 4_096,
  leaves: 4_096,
  linearColumns: 2_000,
  newtonSteps: 10_000,
  onnxBytes: 1 * GIB,
  modelNodes: 8_000_000,
  foldValues: 5_000_000,
  cellsForCopies: 50_000_000,
  kernelReadings: 150_000_000,

  // Trainers
  trainers: 100,
  trainerParams: 200,
  paramLength: 1_000,
  trainerOutputBytes: 64 * MIB,
  trainerModelBytes: 1 * GIB,
  trainerPredictSeconds: 300,

  // Forecasts
  forecasts: 100,
  forecastHours: 100,
  forecastTasks: 20_000,

  // Streams
  recordBytes: 500_000,
  streamKeys: 100_000,
  keyLength: 1_000,
} as const;
