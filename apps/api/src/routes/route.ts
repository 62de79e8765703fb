import { parse } from "@gridfold/spec";
import { Router, type Request, type Response } from "express";
import type { z } from "zod";
import { bodyOf, collectBody } from "../body.js";

interface Call<Query> {
  /** The `:id` in the path. */
  id: string;
  query: Query;
  /** Not yet checked: some bodies need more than their schema. */
  body: unknown;
  request: Request;
  response: Response;
}

/** One description both serves a route and documents it, so the two cannot drift apart. */
interface Description<Query extends z.ZodObject, Answer> {
  method: "get" | "post" | "delete";
  /** Under the API's prefix. */
  path: string;
  /** The name that generated clients give it. */
  name: string;
  summary: string;
  description?: string;
  query?: Query;
  headers?: z.ZodObject;
  /** JSON or YAML. */
  body?: z.ZodType;
  /** Multipart, which the handler reads from the request itself. */
  form?: z.ZodType;
  /** With neither this nor `produces`, the answer is 204. */
  answer?: z.ZodType<Answer>;
  /** What each status of success means, where 200 is not the only one. */
  statuses?: Record<number, string>;
  /** The media types of an answer that the handler writes itself. */
  produces?: string[];
  handle(
    call: Call<z.output<Query>>,
  ): Promise<NoInfer<Answer>> | NoInfer<Answer>;
}

export type Route = Description<z.ZodObject, unknown>;

export function route<Query extends z.ZodObject, Answer = void>(
  description: Description<Query, Answer>,
): Route {
  return description;
}

export function routerOf(routes: Route[]): Router {
  const router = Router();
  for (const each of routes) {
    const before = each.body ? [collectBody] : [];
    router[each.method](each.path, ...before, async (request, response) => {
      const answer = await each.handle({
        id: String(request.params.id),
        query: each.query ? parse(each.query, request.query) : {},
        body: each.body && bodyOf(request),
        request,
        response,
      });
      if (each.answer) response.json(answer);
      else if (!each.produces) response.status(204).end();
    });
  }
  return router;
}
