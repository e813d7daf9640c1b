from django.http import HttpRequest, HttpResponse

from core.middleware.ids import Handler

HEADER = "X-Sent-By-Script"


def leave_redirects_to_scripts(get_response: Handler) -> Handler:
    """Tells `sending.js` where a saved form leads, with a 204 and a `Location`.

    The browser would follow a redirect unseen, and use up the next page's messages.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if HEADER in request.headers and response.status_code in (302, 303):
            response.status_code = 204
        return response

    return middleware
