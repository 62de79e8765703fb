import {
  decodeText,
  limits,
  messageOf,
  parseYaml,
  Refusal,
} from "@gridfold/spec";
import express, { type Request } from "express";

/** Collects the body whatever its declared type: curl calls JSON a form unless it is told. */
export const collectBody = express.raw({
  type: () => true,
  limit: limits.bodyBytes,
});

/** The body as JSON, or as YAML when its Content-Type says so. */
export function bodyOf(request: Request): unknown {
  const body: unknown = request.body;
  if (!Buffer.isBuffer(body) || body.length === 0) {
    throw new Refusal("The request has no body. Send one as JSON.");
  }
  if (request.get("Content-Type")?.includes("yaml")) {
    return parseYaml(body, "The body");
  }
  return parseJson(
    decodeText(body),
    "",
    "Send YAML with Content-Type: application/yaml.",
  );
}

export function parseJson(text: string, field: string, hint = ""): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw Refusal.at(
      field,
      `This is not valid JSON: ${messageOf(error)}. ${hint}`.trimEnd(),
    );
  }
}
