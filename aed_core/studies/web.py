"""One request to a web service, with a limit on its size and a cause in words for each way that it fails."""

import json
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from http import HTTPStatus

USER_AGENT = "AED-Planner/1.0 (open data download)"  # the services refuse Python's default
_SECONDS_TO_CONNECT = 10


class Failure(Exception):
    """Why an address did not deliver, worded to follow the service's name."""

    remedy = "Check the connection and try again in a few minutes"


class Unreachable(Failure):
    pass


class Untrusted(Unreachable):
    remedy = (
        "Check this computer's date. If your organisation inspects web traffic, ask its IT staff for their "
        "root certificate as a .pem file, set REQUESTS_CA_BUNDLE to that file's path and start AED Planner again"
    )


class TooLarge(Failure):
    pass


class Busy(Failure):
    remedy = "Try again in a few minutes"

    def __init__(self, status: int, retry_after: str) -> None:
        super().__init__(f"is getting too many requests (HTTP {status})")
        self.wait = float(retry_after) if retry_after.isdecimal() else 0.0


def fetch(
    url: str,
    *,
    most_bytes: int,
    silence: float = 30,
    busy: Collection[int] = (HTTPStatus.TOO_MANY_REQUESTS,),
    query: Mapping[str, str] | None = None,
    form: Mapping[str, str] | None = None,
    on_bytes: Callable[[int], None] = lambda received: None,
) -> bytes:
    """The answer to a GET, or to a POST of `form`. It is given up after `silence` seconds without a byte."""
    import requests  # here, since the dashboard's first page would wait a fifth of a second for it

    try:
        response = requests.request(
            "GET" if form is None else "POST",
            url,
            params=query,
            data=form,
            headers={"User-Agent": USER_AGENT},
            timeout=(_SECONDS_TO_CONNECT, silence),
            stream=True,
        )
    except requests.ReadTimeout as error:
        raise Unreachable("did not answer in time") from error
    except requests.RequestException as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise Untrusted("showed a security certificate that this computer does not trust") from error
        raise Unreachable("could not be reached") from error
    except OSError as error:  # how requests reports a REQUESTS_CA_BUNDLE that is not there
        raise Untrusted("could not be checked, as the file of trusted certificates is missing") from error
    with response:
        if response.status_code in busy:
            raise Busy(response.status_code, response.headers.get("Retry-After", ""))
        content = bytearray()
        try:
            for chunk in response.iter_content(1 << 18):
                content += chunk
                if len(content) > most_bytes:
                    raise TooLarge(f"sent more than the limit of {most_bytes // 10**6} MB")
                on_bytes(len(content))
        except requests.RequestException as error:
            raise Failure("was cut off part-way") from error
        if not response.ok:
            raise Failure(f"answered HTTP {response.status_code}{stated_reason(bytes(content))}")
    return bytes(content)


def stated_reason(body: bytes) -> str:
    """A data portal's own words for an error, in brackets, where it gave any."""
    with suppress(ValueError, KeyError, TypeError):
        return f" ({' '.join(str(json.loads(body)['errorMsg']).split())[:120]})"
    return ""
