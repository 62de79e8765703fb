"""Requests to the API. Each must be safe to repeat: outages are waited out."""

import functools
import json
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import cast
from urllib.parse import quote

import httpx

from gridfold.client.locate import HOW_TO_START, base_url, find_local_stack
from gridfold.client.views import Page, Worker
from gridfold.errors import GridfoldError, InputError, UnreachableError

PAGE_SIZE = 1_000
_RETRY_SECONDS = 0.5
# An answer may have to wait for a busy worker, so only connecting has a time limit.
_TIMEOUT = httpx.Timeout(None, connect=10)
_LOOPBACK = ("127.0.0.1", "localhost", "::1")

# Reading the certificates takes longer than most requests.
_ssl_context = functools.cache(httpx.create_ssl_context)

Query = Mapping[str, str | int]
# A function is called again for each try, because a stream can be read only once.
Body = bytes | Callable[[], Iterable[bytes]]


def address(collection: str, reference: str, rest: str = "") -> str:
    # Dots are escaped too, or a name such as ".." would leave the collection.
    return f"/{collection}/{quote(reference, safe='').replace('.', '%2E')}{rest}"


class Connection:
    """Holds no socket, so it may be shared by threads, forked and pickled."""

    def __init__(
        self, url: str | None, token: str | None, outage_seconds: float
    ) -> None:
        self._url = None if url is None else base_url(url)
        self._token = token
        self._outage_seconds = outage_seconds
        self._has_answered = False

    def __getstate__(self) -> dict[str, object]:
        """A pickle travels, so it must not hold the token."""
        return {**self.__dict__, "_token": None, "_has_answered": False}

    @property
    def url(self) -> str:
        # A local stack may come back on another port.
        return self._url or find_local_stack()

    def impatient(self) -> "Connection":
        """For tidying up after an interrupt, which must not wait out an outage."""
        return Connection(self._url, self._token, outage_seconds=0)

    def get(self, path: str, query: Query | None = None) -> object:
        return _read_json(self.send("GET", path, query=query))

    def post(
        self,
        path: str,
        body: Body = b"{}",
        headers: Mapping[str, str] | None = None,
        query: Query | None = None,
    ) -> object:
        headers = {"Content-Type": "application/json", **(headers or {})}
        return _read_json(self.send("POST", path, body, headers, query))

    def items(self, path: str, query: Query | None = None) -> Iterator[object]:
        """Every item of a list, over as many pages as that takes."""
        query = {"limit": PAGE_SIZE, **(query or {})}
        while True:
            page = cast(Page, self.get(path, query))
            yield from page["items"]
            if page["nextCursor"] is None:
                return
            query = {**query, "cursor": page["nextCursor"]}

    def workers(self) -> list[Worker]:
        return cast(list[Worker], cast(Page, self.get("/workers"))["items"])

    def send(
        self,
        method: str,
        path: str,
        body: Body | None = None,
        headers: Mapping[str, str] | None = None,
        query: Query | None = None,
    ) -> httpx.Response:
        deadline = None
        while True:
            try:
                response = self._try(method, path, body, headers or {}, query)
                self._has_answered = True
                if response.is_success:
                    return response
                raise _refusal(response)
            except GridfoldError as error:
                is_away = isinstance(error, UnreachableError) or error.status == 503
                deadline = deadline or time.monotonic() + self._outage_seconds
                if not (is_away and self._has_answered and time.monotonic() < deadline):
                    raise
            time.sleep(_RETRY_SECONDS)

    def _try(
        self,
        method: str,
        path: str,
        body: Body | None,
        headers: Mapping[str, str],
        query: Query | None,
    ) -> httpx.Response:
        url = self.url
        try:
            return httpx.request(
                method,
                f"{url}/api/v1{path}",
                params=query,
                content=body() if callable(body) else body,
                headers={**headers, **self._authorization()},
                timeout=_TIMEOUT,
                verify=_ssl_context(),
                # A proxy for the internet cannot reach this machine's own server.
                trust_env=httpx.URL(url).host not in _LOOPBACK,
            )
        except httpx.TransportError as error:
            raise UnreachableError(
                f"Cannot reach Gridfold at {url}: {error}. {HOW_TO_START}"
            ) from None

    def _authorization(self) -> dict[str, str]:
        token = (self._token or os.environ.get("GRIDFOLD_TOKEN", "")).strip()
        # The HTTP library's own error would quote the token.
        if not (token.isascii() and token.isprintable()):
            raise InputError("The token may hold only printable ASCII characters.")
        return {"Authorization": f"Bearer {token}"} if token else {}


def _origin(response: httpx.Response) -> str:
    return f"{response.url.scheme}://{response.url.netloc.decode()}"


def _read_json(response: httpx.Response) -> dict[str, object]:
    try:
        answer = json.loads(response.content)
    except ValueError:
        answer = None
    if isinstance(answer, dict):
        return answer
    raise GridfoldError(
        f"{_origin(response)} answered {response.status_code} without JSON. "
        "Is it a Gridfold server?",
        response.status_code,
    )


def _refusal(response: httpx.Response) -> GridfoldError:
    status, problem = response.status_code, _read_json(response)
    message = str(problem.get("detail", f"{_origin(response)} answered {status}."))
    if status == 401:
        message = f"{_origin(response)} needs its token. Set GRIDFOLD_TOKEN to it."
    fields: dict[str, str] = {}
    issues = problem.get("errors")
    for issue in issues if isinstance(issues, list) else ():
        earlier = fields.get(issue["field"], "")
        fields[issue["field"]] = f"{earlier} {issue['message']}".lstrip()
    kind = InputError if status in (400, 413, 422) else GridfoldError
    return kind(message, status, fields)
