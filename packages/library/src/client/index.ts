// The client alone, for commands that need no model and should start quickly.
export {
  GridfoldClient,
  type ExperimentRequest,
  type ScoredFile,
} from "./client.js";
export { baseUrl, type ClientOptions } from "./connection.js";
export { send, type HttpRequest } from "./http.js";
export type { Upload } from "./upload.js";
