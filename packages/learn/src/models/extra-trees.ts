export { forest as extraTrees } from "./forest.js";
