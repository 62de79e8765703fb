import {
  traitsOf,
  type ModelTypeName,
  type ParamsOf,
  type Traits,
} from "@gridfold/spec";
import { forest } from "./forest.js";
import { gbt } from "./gbt.js";
import { kernel } from "./kernel.js";
import { linear } from "./linear.js";
import { logistic } from "./logistic.js";
import type { ModelType } from "./model-type.js";
import { tree } from "./tree.js";

const modelTypes: {
  [Name in ModelTypeName]: ModelType<ParamsOf<Name>, unknown>;
} = {
  linear,
  tree,
  forest,
  gbt,
  kernel,
  logistic,
};

export function modelType<Name extends ModelTypeName>(
  name: Name,
): ModelType<ParamsOf<Name>, unknown> & Traits {
  return { ...traitsOf(name), ...modelTypes[name] };
}
