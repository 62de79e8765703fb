import { createHmac, timingSafeEqual } from "node:crypto";
import { parse } from "cookie";
import type { CookieOptions, Request, Response } from "express";
import { Attempts } from "./attempts.js";

const SESSION_MS = 7 * 86_400_000;

export type Check = "right" | "wrong" | "too-many";

function cookieOptions(request: Request): CookieOptions {
  return {
    httpOnly: true,
    sameSite: "lax",
    secure: request.get("X-Forwarded-Proto") === "https",
  };
}

/**
 * Checks tokens, and the cookies that stand for one. A cookie is a signed expiry time, so every
 * API process accepts it, it says nothing about the token, and a new token ends all sessions.
 */
export class Credentials {
  private readonly attempts = new Attempts();
  /** Cookies ignore ports, and two servers on one host must not overwrite each other's. */
  private readonly cookieName: string;

  constructor(
    private readonly token: string,
    private readonly secret: string,
  ) {
    this.cookieName = `gridfold_${this.digest("cookie name").slice(0, 8)}`;
  }

  check(request: Request, response: Response, offered: string): Check {
    const address = request.socket.remoteAddress ?? "";
    if (!this.attempts.isGuessing(address)) {
      if (this.matches(offered, this.token)) return "right";
      if (!this.attempts.fail(address, this.digest(offered))) return "wrong";
    }
    response.set("Retry-After", String(this.attempts.secondsToWait(address)));
    return "too-many";
  }

  hasSession(request: Request): boolean {
    const cookie = parse(request.get("Cookie") ?? "")[this.cookieName] ?? "";
    const expiry = parseInt(cookie);
    return (
      expiry > Date.now() && this.matches(cookie, this.sessionUntil(expiry))
    );
  }

  beginSession(request: Request, response: Response): void {
    const session = this.sessionUntil(Date.now() + SESSION_MS);
    response.cookie(this.cookieName, session, {
      ...cookieOptions(request),
      maxAge: SESSION_MS,
    });
  }

  endSession(request: Request, response: Response): void {
    response.clearCookie(this.cookieName, cookieOptions(request));
  }

  private sessionUntil(expiry: number): string {
    return `${expiry}.${this.digest(`session ${expiry} ${this.token}`)}`;
  }

  private matches(offered: string, expected: string): boolean {
    return timingSafeEqual(
      Buffer.from(this.digest(offered)),
      Buffer.from(this.digest(expected)),
    );
  }

  private digest(text: string): string {
    return createHmac("sha256", this.secret).update(text).digest("hex");
  }
}
