"""A request to a publisher, with the failures of the connection in plain words."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import requests
import urllib3
from requests.adapters import HTTPAdapter

from gramless.study.data.retry import TransientError, Unreachable

_TIMEOUT_SECONDS = 30  # of silence, after which another try is the better bet


@contextmanager
def get(url: str, headers: dict[str, str]) -> Iterator[requests.Response]:
    """Yield the reply, with its body still to be read."""
    try:
        with requests.Session() as session:
            session.mount("https://", _Adapter())
            # Some versions of requests give a custom context no roots unless they are named. REQUESTS_CA_BUNDLE wins.
            session.verify = requests.utils.DEFAULT_CA_BUNDLE_PATH
            with session.get(url, stream=True, timeout=_TIMEOUT_SECONDS, headers=headers) as reply:
                yield reply
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise _explained(error) from error


class _Adapter(HTTPAdapter):
    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, ssl_context=_tls_context(), **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, ssl_context=_tls_context(), **options)


def _tls_context() -> ssl.SSLContext:
    """Verify as Python 3.12 does. Later versions also refuse old roots that have no Subject Key Identifier."""
    context = urllib3.util.create_urllib3_context()
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _explained(error: Exception) -> Exception:
    """Put a failure into words. A bad certificate or proxy gets no retries, since only the user can mend it."""
    cause: BaseException = error
    while inner := cause.__cause__ or cause.__context__:
        cause = inner
    if isinstance(cause, ssl.SSLCertVerificationError):
        advice = "REQUESTS_CA_BUNDLE can name your site's certificates"
        return Unreachable(f"the certificate was refused: {cause.verify_message}; {advice}", transient=True)
    detail = getattr(cause, "strerror", None) or str(cause)
    if isinstance(error, requests.exceptions.ProxyError):
        return Unreachable(f"the proxy failed: {detail}; see HTTP_PROXY and HTTPS_PROXY", transient=True)
    if isinstance(error, requests.RequestException):
        return TransientError(f"the publisher could not be reached ({detail})")
    return TransientError("the publisher broke off")
