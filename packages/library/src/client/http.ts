import { once } from "node:events";
import http, {
  type IncomingHttpHeaders,
  type IncomingMessage,
} from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";

export interface HttpRequest {
  method: string;
  headers?: Record<string, string>;
  body?: Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;
  signal?: AbortSignal;
}

/** Not `fetch`, which on Node 20 keeps a streamed upload in memory and gives up after 5 minutes. */
export async function open(
  url: string,
  { body = [], ...options }: HttpRequest,
): Promise<IncomingMessage> {
  const request = (url.startsWith("https:") ? https : http).request(
    url,
    options,
  );
  const answered = once(request, "response") as Promise<[IncomingMessage]>;
  // The server may answer, with a refusal, before it has read the whole body.
  const [response] = await Promise.race([
    answered,
    pipeline(body, request).then(() => answered),
  ]);
  response.once("close", () => request.writableEnded || request.destroy());
  return response;
}

export async function send(
  url: string,
  request: HttpRequest,
): Promise<{ status: number; headers: IncomingHttpHeaders; text: string }> {
  const response = await open(url, request);
  const { statusCode = 0, headers } = response;
  return { status: statusCode, headers, text: await text(response) };
}
